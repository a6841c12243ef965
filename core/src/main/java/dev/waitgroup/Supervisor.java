package dev.waitgroup;

import dev.waitgroup.EndedTask.Outcome;
import dev.waitgroup.Failures.Failure;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link TaskGroup} and all its views share, and what an ending does to them.
 *
 * <p>A failure takes one path: {@link #judge} has {@link Ending} decide that it is one, {@link
 * #announce} records it and cancels the others, the task stops counting, and the waits throw {@link
 * #failureIfIdle}.
 *
 * <ol>
 *   <li>A failure is recorded before anyone hears of it, and its group is cancelled before its task
 *       stops counting. So a fail-fast group that has a failure and no task stays that way.
 *   <li>The reason for a cancellation is fixed before the group shows as cancelled.
 * </ol>
 */
final class Supervisor {
  private static final VarHandle REASON =
      Handles.field(MethodHandles.lookup(), "reason", Reason.class);

  /** Why the group was cancelled: for that failure, or on request if there is none. */
  private record Reason(@Nullable Failure failure) {}

  final Roster<Task> roster = new Roster<>();
  final Audience audience;

  /** Fires at shutdown. */
  final Signal shutDown = new Signal();

  /** Fires whenever a view may have begun to refuse work. */
  final Signal refusing = new Signal();

  /** Null unless the group is fail-fast. */
  final @Nullable Failures failures;

  final Headcount headcount = new Headcount();

  /** Null unless the group belongs to a scope. */
  private final @Nullable Runnable stopBody;

  private volatile @Nullable Reason reason;

  Supervisor(
      Consumer<? super TaskFailedException> handler,
      boolean failFast,
      @Nullable Runnable stopBody) {
    this.audience = new Audience(handler);
    this.failures = failFast ? new Failures() : null;
    this.stopBody = stopBody;
  }

  // How a task ends.

  boolean isScope() {
    return stopBody != null;
  }

  /** {@code asked} is about the task's own handle. An answer may be to the group's request too. */
  Ending judge(@Nullable Throwable thrown, boolean asked) {
    return Ending.of(thrown, asked || (thrown != null && isCancelled()), isScope(), this);
  }

  /**
   * Tells those who must hear of an ending.
   *
   * @param standing the task's ending now; null if it had already ended, when this changes nothing
   * @param deliver passes the ending down the task's own channel; null if failures have none
   */
  @SuppressWarnings("ReferenceEquality") // An equal ending that stands is an earlier report.
  void announce(String name, Ending ending, @Nullable Ending standing, @Nullable Runnable deliver) {
    if (standing != null && standing != ending) {
      // The caller may pass that one on, and its own reporter may not have got this far yet.
      record(name, standing);
    }
    Throwable failure = ending.failure();
    boolean failsGroup = standing != null && record(name, ending);
    if (failure != null && !failsGroup && deliver == null) {
      audience.tellHandler(name, failure);
    }
    Throwable thrown = ending.thrown();
    if (thrown != null && ending.outcome() == Outcome.CANCELLED) {
      if (ending == standing && ending.unasked()) {
        audience.warnOfCancellation(name, thrown);
      }
      Causes.cleanUpErrors(thrown, this).forEach(error -> audience.tellOfCleanUp(name, error));
    }
    try {
      if (deliver != null) {
        deliver.run();
      }
    } finally {
      if (failsGroup) {
        cancel();
      }
    }
  }

  /** Keeps the ending if it fails this group, and says so. The caller must then cancel. */
  boolean record(String name, Ending ending) {
    Throwable failure = ending.failure();
    if (failure == null || failures == null) {
      return false;
    }
    failures.record(name, failure);
    return true;
  }

  @Nullable TaskFailedException failure() {
    return failures == null ? null : failures.toException();
  }

  /** For a wait that has seen its zero. A failure beside open tasks came after that zero. */
  @Nullable TaskFailedException failureIfIdle() {
    TaskFailedException failure = failure();
    return failure != null && headcount.count() == 0 ? failure : null;
  }

  // Stopping.

  void shutDown() {
    if (headcount.shutDown()) {
      fireSignals();
    }
  }

  Registration onShutdown(Runnable action) {
    Registration registration = shutDown.await(action);
    if (headcount.isShutDown()) {
      shutDown.fire();
    }
    return registration;
  }

  void fireSignals() {
    refusing.fire();
    shutDown.fire();
  }

  void cancel() {
    if (markCancelled()) {
      spreadCancellation();
    }
  }

  /** Runs nobody's code. Returns true for the one caller that must then spread the news. */
  boolean markCancelled() {
    if (reason == null) {
      REASON.compareAndSet(this, null, new Reason(failures == null ? null : failures.first()));
    }
    return headcount.cancel();
  }

  void spreadCancellation() {
    Cancellation cancellation = new Cancellation();
    cancellation.askAll(roster.entries());
    if (stopBody != null) {
      Actions.runGuarded(stopBody);
    }
    fireSignals();
    cancellation.runDependents();
  }

  boolean isCancelled() {
    // The first read spares running tasks the headcount's busy cache line.
    return reason != null && headcount.isCancelled();
  }

  /** Returns the failure for which the group was cancelled, or null. */
  @Nullable Throwable causeOfCancellation() {
    Failure failure = cancelledFor();
    return failure == null ? null : failure.cause();
  }

  /** Says why the group refuses work. */
  String whyClosed() {
    Failure failure = cancelledFor();
    if (failure != null) {
      return "the group was cancelled because " + Names.task(failure.taskName()) + " failed";
    }
    return isCancelled() ? "the group was cancelled" : "the group is shut down";
  }

  /** Builds a fresh exception each time, since clean-up adds to it. */
  CancellationException cancellation() {
    var cancellation =
        new CancellationException(isCancelled() ? whyClosed() : "the task was cancelled");
    Throwable cause = causeOfCancellation();
    if (cause != null) {
      cancellation.initCause(cause);
    }
    return cancellation;
  }

  private @Nullable Failure cancelledFor() {
    Reason known = reason;
    return known == null ? null : known.failure;
  }

  // Listing.

  List<RunningTask> running() {
    List<Task> tasks = roster.entries();
    // Order of admission breaks ties on a coarse clock.
    Collections.reverse(tasks);
    long now = System.nanoTime();
    return tasks.stream()
        .map(task -> task.snapshot(now))
        .sorted(Comparator.comparing(RunningTask::age).reversed())
        .toList();
  }
}
