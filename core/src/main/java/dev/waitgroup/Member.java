package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.internal.Handles;
import dev.waitgroup.internal.counting.RosterEntry;
import dev.waitgroup.internal.limiting.Slot;
import dev.waitgroup.internal.threads.Headroom;
import dev.waitgroup.internal.threads.ThreadRun;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** One task as its group sees it: a name, an age, perhaps a slot, and a {@link TaskState}. */
class Member extends RosterEntry {
  private static final VarHandle STATE =
      Handles.field(MethodHandles.lookup(), "state", TaskState.class);

  final String name;

  /** Its claim on a limit, if it is under one. */
  @Nullable Slot slot;

  /** Written before the roster publishes the task. */
  private long admittedAt;

  private volatile TaskState state;

  /** Null unless the work may share its thread with a task or scope that the library interrupts. */
  @Nullable BooleanSupplier sharedAnInterrupt;

  @SuppressWarnings("NullAway.Init") // The handle sets the state.
  Member(String name, TaskState initial) {
    this.name = requireNonNull(name, "name");
    // Plain write: the roster publishes it.
    STATE.set(this, initial);
  }

  /** For work that has no run of its own. Returns the value for {@link #sharedAnInterrupt}. */
  static @Nullable BooleanSupplier beginOnThisThread() {
    BooleanSupplier shared = ThreadRun.watchForSharedInterrupt();
    if (shared != null) {
      Headroom.requireStack();
    }
    return shared;
  }

  /** Follows the count. Reading the clock first would stall the fetch of its contended word. */
  final void startClock() {
    admittedAt = System.nanoTime();
  }

  final Duration ageAt(long now) {
    return Duration.ofNanos(now - admittedAt);
  }

  final RunningTask snapshot(long now) {
    return new RunningTask(name, ageAt(now), slot != null && slot.isLacking());
  }

  /** Returns false if the task has been asked already, so that the action is due now. */
  final boolean addCancelAction(Runnable action) {
    TaskState seen = state;
    for (; canBeAsked(seen); seen = state) {
      var all = new CancelActions(action, seen instanceof CancelActions earlier ? earlier : null);
      if (STATE.compareAndSet(this, seen, all)) {
        return true;
      }
    }
    return seen != Phase.ASKED;
  }

  final @Nullable Stoppable wayToStop() {
    return state instanceof Stoppable way ? way : null;
  }

  /** Returns the way to stop to one caller at most. A task that has an ending is past asking. */
  final @Nullable Stoppable takeWayToStop() {
    for (TaskState seen = state; canBeAsked(seen); seen = state) {
      if (STATE.compareAndSet(this, seen, Phase.ASKED)) {
        return seen instanceof Stoppable way ? way : null;
      }
    }
    return null;
  }

  final boolean isListed() {
    return wasAdded();
  }

  /** Says whether work that has reported nothing could see an interrupt meant for another. */
  final boolean wasCutShort() {
    BooleanSupplier shared = sharedAnInterrupt;
    return shared != null
        && shared.getAsBoolean()
        && !(state instanceof Ending || isClosing(state));
  }

  /** Offers the task an ending ahead of its close. Returns the state before. */
  final TaskState settle(Ending ending) {
    while (true) {
      TaskState seen = state;
      if (isClosing(seen)
          || (seen instanceof Ending earlier && !ending.outranks(earlier))
          || STATE.compareAndSet(this, seen, ending)) {
        return seen;
      }
    }
  }

  /** Returns the state before. Whoever finds that it was not closing must see the task out. */
  final TaskState beginClosing() {
    while (true) {
      TaskState seen = state;
      if (isClosing(seen) || STATE.compareAndSet(this, seen, Phase.CLOSING)) {
        return seen;
      }
    }
  }

  /** Needs no fence: the atomic steps that follow publish it. */
  final void finishClosing() {
    sharedAnInterrupt = null;
    STATE.setRelease(this, Phase.CLOSED);
  }

  /**
   * Tells the roster.
   *
   * @hidden
   */
  @Override
  protected final boolean isGone() {
    return state == Phase.CLOSED;
  }

  static boolean isClosing(TaskState state) {
    return state == Phase.CLOSING || state == Phase.CLOSED;
  }

  private static boolean canBeAsked(TaskState state) {
    return state == Phase.OPEN || state instanceof Stoppable;
  }
}
