package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.EndedTask.Outcome;
import dev.waitgroup.internal.limiting.Slot;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * How a task ends, and who hears of it. A failure takes one path, from the top of this file to the
 * bottom: {@link #judge} decides that it is one, {@link #recordThenCancel} keeps it and cancels the
 * other tasks, and {@link #leave} stops counting the task.
 *
 * <p>A failure is recorded before anyone hears of it, and its group is cancelled before its task
 * stops counting. So a fail-fast group that has a failure and no task stays that way.
 */
final class Exit {
  /** What became of a reported ending. */
  private enum Standing {
    /** It is the task's ending now. */
    STANDS,
    /** An earlier report stands. */
    OUTRANKED,
    /** The task had ended already, so the group stays as it is. */
    TOO_LATE
  }

  private Exit() {}

  /** {@code asked} is about the task's own handle. An answer may be to the group's request too. */
  static Ending judge(Supervisor group, Member task, @Nullable Throwable thrown, boolean asked) {
    try {
      return Ending.of(
          thrown, asked || (thrown != null && group.isCancelled()), group.isScope, group);
    } catch (VirtualMachineError error) {
      group.failInEmergency(task.name, thrown == null ? error : thrown);
      throw error;
    }
  }

  /**
   * Reports an ending ahead of the close, and returns the one that stands.
   *
   * @param deliver passes the ending down the task's own channel; null if failures have none
   */
  static Ending report(Supervisor group, Member task, Ending ending, @Nullable Runnable deliver) {
    TaskState before = task.settle(ending);
    if (before instanceof Ending earlier && !ending.outranks(earlier)) {
      // The caller may pass that one on, and its own reporter may not have got this far yet.
      record(group, task, earlier);
      announce(group, task, ending, Standing.OUTRANKED, deliver);
      return earlier;
    }
    Standing standing = Member.isClosing(before) ? Standing.TOO_LATE : Standing.STANDS;
    announce(group, task, ending, standing, deliver);
    return ending;
  }

  /** What work is taken to have thrown that may have stopped early for another's interrupt. */
  static CancellationException cutShort() {
    return new CancellationException("the work shared its thread with a task that was interrupted");
  }

  /** Reports an ending and closes, in one step. */
  static void closeWith(Supervisor group, Member task, Ending ending) {
    if (Member.isClosing(task.beginClosing())) {
      announce(group, task, ending, Standing.TOO_LATE, null);
      return;
    }
    Slot slot = task.slot;
    try {
      Runnable freeSlot =
          slot != null && failsGroup(group, ending)
              ? () -> group.cancelFor(() -> slot.releaseAhead(true), null)
              : null;
      announce(group, task, ending, Standing.STANDS, freeSlot);
    } finally {
      leave(group, task, ending);
    }
  }

  static void close(Supervisor group, Member task) {
    if (task.wasCutShort() && !group.isCancelled()) {
      report(group, task, judge(group, task, cutShort(), false), null);
    }
    TaskState before = task.beginClosing();
    if (before instanceof Ending reported) {
      try {
        // Whoever reported a failure may not have got this far yet.
        recordThenCancel(group, task, reported, null);
      } finally {
        leave(group, task, reported);
      }
    } else if (!Member.isClosing(before)) {
      leave(group, task, judge(group, task, null, group.isCancelled()));
    }
  }

  private static void announce(
      Supervisor group, Member task, Ending ending, Standing standing, @Nullable Runnable deliver) {
    if (standing != Standing.TOO_LATE && failsGroup(group, ending)) {
      recordThenCancel(
          group, task, ending, deliver == null ? null : cancel -> deliverThen(deliver, cancel));
      return;
    }
    Throwable thrown = ending.thrown();
    if (thrown != null && ending.outcome() == Outcome.FAILED && deliver == null) {
      group.audience.tellHandler(task.name, thrown);
    } else if (thrown != null && ending.outcome() == Outcome.CANCELLED) {
      if (standing == Standing.STANDS && ending.unasked()) {
        group.audience.warnOfCancellation(task.name, thrown);
      }
      group.audience.tellOfCleanUp(task.name, thrown, group);
    }
    if (deliver != null) {
      deliver.run();
    }
  }

  private static void deliverThen(Runnable deliver, Runnable cancel) {
    try {
      deliver.run();
    } finally {
      cancel.run();
    }
  }

  /**
   * Does both if the ending fails the group.
   *
   * @param canceller is given the second step, and must run it; null runs it at once
   */
  static void recordThenCancel(
      Supervisor group, Member task, Ending ending, @Nullable Executor canceller) {
    if (!record(group, task, ending)) {
      return;
    }
    if (canceller == null) {
      group.cancel();
    } else {
      canceller.execute(group::cancel);
    }
  }

  private static boolean record(Supervisor group, Member task, Ending ending) {
    if (!failsGroup(group, ending)) {
      return false;
    }
    Throwable failure = requireNonNull(ending.thrown());
    try {
      requireNonNull(group.failures).record(task.name, failure);
      return true;
    } catch (VirtualMachineError error) {
      group.failInEmergency(task.name, failure);
      throw error;
    }
  }

  static boolean failsGroup(Supervisor group, Ending ending) {
    return ending.failure() != null && group.failures != null && !ending.contained();
  }

  /**
   * The slot is free before a wait can end, and this thread starts no task before this one has
   * gone.
   */
  private static void leave(Supervisor group, Member task, Ending ending) {
    Slot slot = task.slot;
    boolean handedOver = false;
    try {
      if (group.audience.hasListeners()) {
        if (slot != null) {
          slot.quitBounds();
        }
        group.audience.tellListeners(task.name, ending, task.ageAt(System.nanoTime()));
      }
      if (slot != null) {
        slot.release();
        task.finishClosing();
        // What waits for this group's zero must not hold up another group that shares the limit.
        handedOver = slot.handOverToStarter();
      }
    } finally {
      task.finishClosing();
      group.dismiss(task);
    }
    if (slot != null && !handedOver) {
      slot.handOver();
    }
  }
}
