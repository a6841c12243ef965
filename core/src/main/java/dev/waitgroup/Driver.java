package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.internal.limiting.Slot;
import dev.waitgroup.internal.threads.ThreadRun;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/** The steps of a task whose work the library, or an adapter, starts and stops. */
abstract class Driver extends Stoppable {
  private @Nullable Supervisor group;
  private @Nullable Member task;

  /** Returns the driver of the task whose work this thread is in, or null. */
  static @Nullable Driver current() {
    return (Driver) ThreadRun.currentTask();
  }

  /** Counts the task, or throws. */
  final void enrol(Admission admission, String name, Slot.Kind kind) {
    Member member = prepare(admission, name);
    try {
      admission.admit(member, kind);
    } catch (RejectedExecutionException refusal) {
      task = null;
      throw refusal;
    }
  }

  /** Counts the task under no limit, or returns false without a word to anyone. */
  final boolean tryEnrolQuietly(Admission admission, String name) {
    boolean counted =
        admission.supervisor().tryEnrol(prepare(admission, name), admission.sponsor());
    if (!counted) {
      task = null;
    }
    return counted;
  }

  private Member prepare(Admission admission, String name) {
    Member member = new Member(name, this);
    if (task != null) {
      throw new IllegalStateException("a driver serves one task");
    }
    group = admission.supervisor();
    task = member;
    return member;
  }

  final boolean isCounted() {
    return task != null && task.isListed();
  }

  final Member task() {
    if (task == null) {
      throw new IllegalStateException("the task has not been admitted");
    }
    return task;
  }

  final Supervisor group() {
    var unused = task();
    return requireNonNull(group);
  }

  final void quitBounds() {
    Slot slot = task().slot;
    if (slot != null) {
      slot.quitBounds();
    }
  }

  /** Returns the ending that stands. */
  final Ending conclude(Ending ending, @Nullable Runnable deliver) {
    return Exit.report(group(), task(), ending, deliver);
  }

  final void close() {
    Exit.close(group(), task());
  }

  /** After a {@code VirtualMachineError} there may be no room even to load {@link Causes}. */
  static boolean tookInterrupt(@Nullable Throwable thrown) {
    return thrown != null
        && !(thrown instanceof VirtualMachineError)
        && Causes.tookInterrupt(thrown);
  }
}
