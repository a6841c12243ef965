package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * A task that a {@link TaskGroup} has admitted. It counts until {@link #close} or {@link #fail} is
 * called, even after it has been cancelled. Any thread may call any method.
 */
public final class Task implements AutoCloseable {
  private static final VarHandle STATE =
      Handles.field(MethodHandles.lookup(), "state", Object.class);

  private enum Mark {
    CANCELLED,
    CLOSED
  }

  private record CancelActions(Runnable action, @Nullable CancelActions earlier) {}

  final TaskGroup group;
  private final String name;
  private final long admittedAt = System.nanoTime();

  /** The {@link CancelActions} so far, or null for none, until a {@link Mark} replaces them. */
  private volatile @Nullable Object state;

  Task(TaskGroup group, String name) {
    this.group = group;
    this.name = name;
  }

  /** Ends the task. Only the first call of this or of {@link #fail} counts down. */
  @Override
  public void close() {
    if (markClosed()) {
      group.roster.leave();
    }
  }

  /**
   * Reports a failure and ends the task, in that order. A {@code CancellationException} is no
   * failure, nor is an interruption once the group is cancelled. If the task has already ended, the
   * failure goes to the group's handler, or from a fail-fast group to the log, and changes nothing.
   *
   * @param cause what went wrong
   */
  public void fail(Throwable cause) {
    requireNonNull(cause, "cause");
    boolean isFailure = !Failures.isCancellation(cause, isCancelled());
    if (markClosed()) {
      if (isFailure) {
        report(cause);
      }
      group.roster.leave();
    } else if (isFailure) {
      group.tellHandler(name, cause);
    }
  }

  /**
   * Adds a way to stop the task. The action runs once, on the thread that cancels the group, or on
   * this one if that has happened. It does not run if the task ended first, but may overlap a
   * {@link #close} on another thread. It should ask the work to stop and not wait for it. What it
   * throws goes to the thread's uncaught-exception handler.
   *
   * @param action what to run on cancellation
   */
  public void onCancel(Runnable action) {
    requireNonNull(action, "action");
    while (true) {
      Object seen = state;
      if (seen instanceof Mark) {
        if (seen == Mark.CANCELLED) {
          Actions.runGuarded(action);
        }
        return;
      }
      if (STATE.compareAndSet(this, seen, new CancelActions(action, (CancelActions) seen))) {
        return;
      }
    }
  }

  /**
   * Says whether the work should stop. This turns true for all tasks at once, before any {@link
   * #onCancel} action runs.
   *
   * @return true once the group has been cancelled
   */
  public boolean isCancelled() {
    return group.roster.isCancelled();
  }

  /**
   * Returns a view of the group through which this task starts its follow-up work. While the task
   * is open, the view admits tasks even after {@link TaskGroup#shutdown}, though not after {@link
   * TaskGroup#cancel}. They are ordinary tasks of the group and may outlive this one. In all else,
   * counts and waits included, the view is the group.
   *
   * @return the view
   */
  public TaskGroup followUps() {
    return group.sponsoredBy(this);
  }

  boolean isClosed() {
    return state == Mark.CLOSED;
  }

  void report(Throwable cause) {
    group.report(name, cause);
  }

  void cancel() {
    for (Object seen = state; !(seen instanceof Mark); seen = state) {
      if (STATE.compareAndSet(this, seen, Mark.CANCELLED)) {
        for (var actions = (CancelActions) seen; actions != null; actions = actions.earlier) {
          Actions.runGuarded(actions.action);
        }
        return;
      }
    }
  }

  RunningTask snapshot(long now) {
    return new RunningTask(name, Duration.ofNanos(now - admittedAt));
  }

  private boolean markClosed() {
    return STATE.getAndSet(this, Mark.CLOSED) != Mark.CLOSED;
  }
}
