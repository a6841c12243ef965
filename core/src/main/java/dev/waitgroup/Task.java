package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.internal.waiting.Actions;

/**
 * A task that a {@link TaskGroup} has admitted. It counts until {@link #close} or {@link #fail} is
 * called, even after it has been cancelled. Any thread may call any method.
 */
public final class Task extends Member implements AutoCloseable {
  /** Never a view: that would keep its sponsor, and so a whole line of ancestors. */
  private final Supervisor group;

  Task(Supervisor group, String name) {
    super(name, Phase.OPEN);
    this.group = group;
    sharedAnInterrupt = beginOnThisThread();
  }

  /**
   * Ends the task: as cancelled if the group has been, and otherwise as succeeded. But if it ran
   * inside a task or scope that the library has interrupted, it has met a cancellation that nobody
   * asked for. Only the first call of this or of {@link #fail} counts down.
   */
  @Override
  public void close() {
    Exit.close(group, this);
  }

  /**
   * Reports a failure and ends the task, in that order. An answer to the group's cancellation, such
   * as an interruption, is no failure; nor, outside a scope, is a {@code CancellationException}. If
   * the task has already ended, the failure goes to the group's handler, or from a fail-fast group
   * to the log, and changes nothing.
   *
   * @param cause what went wrong
   */
  public void fail(Throwable cause) {
    Exit.closeWith(group, this, Exit.judge(group, this, requireNonNull(cause, "cause"), false));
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
    if (!addCancelAction(requireNonNull(action, "action"))) {
      Actions.runGuarded(action);
    }
  }

  /**
   * Says whether the work should stop. This turns true for all tasks at once, before any {@link
   * #onCancel} action runs.
   *
   * @return true once the group has been cancelled
   */
  public boolean isCancelled() {
    return group.isCancelled();
  }

  /**
   * Returns a view of the group through which this task starts its follow-up work. While the task
   * is open, the view admits tasks even after {@link TaskGroup#shutdown}, though not after {@link
   * TaskGroup#cancel}. They are ordinary tasks of the group, under no {@linkplain
   * TaskGroup#limitedTo(int) limit}, and may outlive this one. In all else, counts and waits
   * included, the view is the group.
   *
   * @return the view
   */
  public TaskGroup followUps() {
    return TaskGroup.followUpsOf(group, this);
  }
}
