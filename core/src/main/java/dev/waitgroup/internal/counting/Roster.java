package dev.waitgroup.internal.counting;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * A list of the entries that are not yet gone, which threads add to without meeting one another.
 *
 * <p>It starts as one lane. The first time that two threads collide there, it widens to a lane for
 * each thread, or for each few. A lane is singly linked, newest first, and grows only at its head.
 *
 * <ol>
 *   <li>A link skips only entries that are gone. That stays true for ever, so links need no
 *       ordering: a stale one makes a longer walk.
 *   <li>A sweep that finds n entries in a lane earns n/2 departures before the next, so leaving is
 *       amortised O(1) and memory follows the entries that are still here.
 *   <li>A sweep also cuts the entries that it unlinks from one another, so that whoever keeps one
 *       does not keep the rest.
 * </ol>
 */
public final class Roster<E extends RosterEntry> {
  private static final int WIDTH =
      Math.min(256, Integer.highestOneBit(Runtime.getRuntime().availableProcessors()) * 8);

  private static final VarHandle LANES =
      Handles.field(MethodHandles.lookup(), "lanes", AtomicReferenceArray.class);

  private final Lane first = new Lane();
  private volatile @Nullable AtomicReferenceArray<@Nullable Lane> lanes;

  public void add(E entry) {
    try {
      while (!laneOfThisThread().tryPush(entry)) {
        if (lanes == null) {
          LANES.compareAndSet(this, null, new AtomicReferenceArray<Lane>(WIDTH));
        }
      }
    } catch (OutOfMemoryError noNewLane) {
      // The entry has been counted, so it must be listed.
      while (!first.tryPush(entry)) {
        Thread.onSpinWait();
      }
    }
  }

  /** Accounts for an entry that is now gone. */
  public void remove(E entry) {
    requireNonNull(entry.lane).entryLeft();
  }

  /** Returns the entries that are not gone; those of one lane come newest first. */
  public List<E> entries() {
    List<E> entries = new ArrayList<>();
    AtomicReferenceArray<@Nullable Lane> wide = lanes;
    for (int i = 0; wide != null && i < WIDTH; i++) {
      collect(wide.get(i), entries);
    }
    collect(first, entries);
    return entries;
  }

  @SuppressWarnings("unchecked") // Only add links entries.
  private void collect(@Nullable Lane lane, List<E> entries) {
    RosterEntry entry = lane == null ? null : skipGone(lane.head);
    for (; entry != null; entry = skipGone(entry.next)) {
      entries.add((E) entry);
    }
  }

  private Lane laneOfThisThread() {
    AtomicReferenceArray<@Nullable Lane> wide = lanes;
    if (wide == null) {
      return first;
    }
    int index = (int) Thread.currentThread().getId() & (WIDTH - 1);
    if (wide.get(index) == null) {
      wide.compareAndSet(index, null, new PaddedLane());
    }
    return requireNonNull(wide.get(index));
  }

  private static @Nullable RosterEntry skipGone(@Nullable RosterEntry entry) {
    while (entry != null && entry.isGone()) {
      entry = entry.next;
    }
    return entry;
  }

  /** Skips as {@link #skipGone} does, and links each entry that it skipped to the result. */
  private static @Nullable RosterEntry cutOutGone(@Nullable RosterEntry first) {
    RosterEntry here = skipGone(first);
    RosterEntry gone = first;
    while (gone != null && gone != here) {
      // While the result is here no link skips it, so this walk cannot have passed it.
      VarHandle.acquireFence();
      if (here != null && here.isGone()) {
        break;
      }
      RosterEntry next = gone.next;
      if (next != here) {
        gone.next = here;
      }
      gone = next;
    }
    return here;
  }

  static class Lane extends LeadingPad {
    private static final VarHandle HEAD =
        Handles.field(MethodHandles.lookup(), "head", RosterEntry.class);

    private volatile @Nullable RosterEntry head;

    /** How many entries may leave before the next sweep. Only an estimate, so writes may race. */
    private int credit;

    private boolean tryPush(RosterEntry entry) {
      RosterEntry top = head;
      entry.next = top;
      entry.lane = this;
      return HEAD.compareAndSet(this, top, entry);
    }

    private void entryLeft() {
      if (credit-- <= 0) {
        credit = sweep() / 2;
      }
    }

    /** Unlinks the entries that are gone and returns how many others it passed. */
    private int sweep() {
      RosterEntry top = head;
      RosterEntry entry = cutOutGone(top);
      if (entry != top) {
        // If a newcomer stands on top, top stays until the next sweep.
        HEAD.compareAndSet(this, top, entry);
      }
      int here = 0;
      for (; entry != null; here++) {
        RosterEntry next = cutOutGone(entry.next);
        if (next != entry.next) {
          entry.next = next;
        }
        entry = next;
      }
      return here;
    }
  }

  /** Processors fetch cache lines in pairs, so a busy head needs two of them clear on each side. */
  @SuppressWarnings("unused")
  private static class LeadingPad {
    /** Fills the gap after the object's header, where the head would otherwise go. */
    private int gap;

    private long p0, p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11, p12, p13, p14;
  }

  /** A lane of a roster on which threads have collided. */
  @SuppressWarnings("unused")
  private static final class PaddedLane extends Lane {
    private long q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14;
  }
}
