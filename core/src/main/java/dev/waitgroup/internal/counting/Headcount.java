package dev.waitgroup.internal.counting;

import dev.waitgroup.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * How many tasks a group has, and whether more may come. Both are in one word, so admitting,
 * leaving, shutting down, counting and starting to wait are linearizable.
 *
 * <p>Entering and leaving begin with a blind fetch-and-add on the quick count. While the group is
 * open and nobody waits, that is all they do. In every other mode the count lives in another field
 * of the word, so the blind step changes nothing and is redone as a checked CAS. A refused task is
 * therefore never counted, not even for an instant.
 *
 * <p>A busy period that someone waits for is a round, and has a gate, which the last task to leave
 * opens. Waiting is the gate's job.
 *
 * <ol>
 *   <li>The word leaves {@code FREE} with a positive count only once the round's gate is in place.
 *   <li>The gate is replaced only while the word is {@code FREE}, and only by that of a later
 *       round.
 *   <li>The word returns to {@code FREE} only with the CAS that reaches zero, which also starts the
 *       next round. So a wait ends at any zero, and never because of an earlier one.
 * </ol>
 *
 * @param <G> the type of the gates
 */
public final class Headcount<G> {
  /** Makes and opens the things that waiters wait at. */
  public interface Gates<G> {
    G newGate();

    void open(G gate);

    /** Returns a gate that is open already, and may be shared. */
    G opened();
  }

  private static final int FREE = 0;
  private static final int WATCHED = 1;
  private static final int SHUT_DOWN = 2;
  private static final int CANCELLED = 3;

  private static final int FIELD_SHIFT = 2;
  private static final int QUICK_SHIFT = 33;
  private static final long ONE_CHECKED = 1L << FIELD_SHIFT;
  private static final long ONE_QUICK = 1L << QUICK_SHIFT;

  private static final VarHandle WORD = Handles.field(MethodHandles.lookup(), "word", long.class);
  private static final VarHandle GATE = Handles.field(MethodHandles.lookup(), "gate", Gate.class);

  private record Gate<G>(int round, G waiters) {}

  private final Gates<G> gates;

  // Every task writes the word, so nothing that tasks read may share its pair of cache lines.
  @SuppressWarnings("unused")
  private long p0, p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11, p12, p13;

  /*
   *              FREE          other modes
   * bits 63..33  quick count   meaningless; overflows off the top
   * bits 32..2   round         count
   * bits  1..0   mode          mode
   */
  private volatile long word;

  @SuppressWarnings("unused")
  private long q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14;

  private volatile Gate<G> gate;

  @SuppressWarnings("NullAway.Init") // The handle sets the gate.
  public Headcount(Gates<G> gates) {
    this.gates = gates;
    // Plain write: whoever shares the group publishes it.
    GATE.set(this, new Gate<>(-1, gates.opened()));
  }

  public int count() {
    return countOf(word);
  }

  public boolean isShutDown() {
    return modeOf(word) >= SHUT_DOWN;
  }

  public boolean isCancelled() {
    return modeOf(word) == CANCELLED;
  }

  public boolean refuses(@Nullable RosterEntry sponsor) {
    return refuses(word, sponsor);
  }

  /** Counts a task, unless it is too late. A sponsor that is still here gets it past a shutdown. */
  public boolean tryEnter(@Nullable RosterEntry sponsor) {
    return modeOf((long) WORD.getAndAdd(this, ONE_QUICK)) == FREE || enterChecked(sponsor);
  }

  /** Returns true if the group had been shut down. */
  public boolean leave() {
    int mode = modeOf((long) WORD.getAndAdd(this, -ONE_QUICK));
    if (mode != FREE) {
      leaveChecked();
    }
    return mode >= SHUT_DOWN;
  }

  /** Returns true for the one call that made the change. */
  public boolean shutDown() {
    return advanceTo(SHUT_DOWN);
  }

  /** Returns true for the one call that made the change. */
  public boolean cancel() {
    return advanceTo(CANCELLED);
  }

  /** Returns true if the group is now empty for good. */
  public boolean shutDownIfIdle() {
    for (long seen = word; countOf(seen) == 0; seen = word) {
      if (modeOf(seen) >= SHUT_DOWN || WORD.compareAndSet(this, seen, pack(0, SHUT_DOWN))) {
        return true;
      }
    }
    return false;
  }

  /** Returns a gate that opens when this count is next zero. */
  public G gate() {
    while (true) {
      Gate<G> known = gate;
      long seen = word;
      if (countOf(seen) == 0) {
        return gates.opened();
      }
      if (modeOf(seen) == FREE) {
        tryAdvance(known, seen, WATCHED);
      } else if (gate.round == known.round) {
        return known.waiters;
      }
    }
  }

  private boolean enterChecked(@Nullable RosterEntry sponsor) {
    for (long seen = word; !refuses(seen, sponsor); seen = word) {
      long one = modeOf(seen) == FREE ? ONE_QUICK : ONE_CHECKED;
      if (WORD.compareAndSet(this, seen, seen + one)) {
        return true;
      }
    }
    return false;
  }

  /** The caller's task still counts, so neither the round nor its gate can change meanwhile. */
  private void leaveChecked() {
    Gate<G> current = gate;
    while (true) {
      long seen = word;
      boolean last = countOf(seen) == 1;
      boolean reopens = last && modeOf(seen) == WATCHED;
      long next = reopens ? pack(current.round + 1, FREE) : seen - ONE_CHECKED;
      if (WORD.compareAndSet(this, seen, next)) {
        if (last) {
          gates.open(current.waiters);
        }
        return;
      }
    }
  }

  private boolean advanceTo(int mode) {
    while (true) {
      Gate<G> known = gate;
      long seen = word;
      if (modeOf(seen) >= mode) {
        return false;
      }
      if (tryAdvance(known, seen, mode)) {
        return true;
      }
    }
  }

  /** {@code known} was read before {@code seen}, so a different round is an earlier one. */
  private boolean tryAdvance(Gate<G> known, long seen, int mode) {
    if (modeOf(seen) == FREE && countOf(seen) > 0 && known.round != fieldOf(seen)) {
      GATE.compareAndSet(this, known, new Gate<>(fieldOf(seen), gates.newGate()));
      return false;
    }
    return WORD.compareAndSet(this, seen, pack(countOf(seen), mode));
  }

  /** A sponsor that is here after {@code word} was read is counted in it, so it is not a zero. */
  private static boolean refuses(long word, @Nullable RosterEntry sponsor) {
    int mode = modeOf(word);
    return mode == CANCELLED || (mode == SHUT_DOWN && (sponsor == null || sponsor.isGone()));
  }

  private static int modeOf(long word) {
    return (int) word & CANCELLED;
  }

  private static int fieldOf(long word) {
    return (int) (word >>> FIELD_SHIFT) & Integer.MAX_VALUE;
  }

  private static int countOf(long word) {
    return modeOf(word) == FREE ? (int) (word >>> QUICK_SHIFT) : fieldOf(word);
  }

  private static long pack(int field, int mode) {
    return (long) (field & Integer.MAX_VALUE) << FIELD_SHIFT | mode;
  }
}
