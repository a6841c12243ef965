package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.EndedTask.Outcome;
import java.util.concurrent.CancellationException;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * The hook for adapting another kind of work, such as an RxJava subscription, to a {@link
 * TaskGroup}. Applications do not need it. A driver hands over facts, and the group decides how the
 * task ended and who hears of it.
 *
 * <p>One driver serves one task, in these steps:
 *
 * <ol>
 *   <li>Call {@link #admit}. From then on the group may call {@link #stop} and {@link #afterStop}.
 *   <li>Call {@link #takeSlot}. Begin the work if that returns true, and otherwise in {@link
 *       #start}. Do not begin it if {@link #isGroupCancelled}: {@code stop} is then on its way.
 *   <li>If the work throws or is stopped, {@link #report} that.
 *   <li>Call {@link #end} when the work has really ended, or is certain never to begin.
 * </ol>
 *
 * <p>No method blocks. The group calls back on any thread, and {@code stop} may overlap any other
 * step. What a callback throws goes to its thread's uncaught-exception handler.
 */
public abstract class TaskDriver {
  private @Nullable Task task;

  /** Creates a driver that has no task yet. */
  protected TaskDriver() {}

  /**
   * Counts the task, even if it will have to wait for a slot. {@link #stop} may be called before
   * this returns.
   *
   * @param tasks the group, or a view of it
   * @param name the name of the task
   * @throws RejectedExecutionException if the group refuses it; nothing is then left to end
   * @throws IllegalStateException if this driver already has a task
   */
  public final void admit(TaskGroup tasks, String name) {
    requireNonNull(name, "name");
    if (task != null) {
      throw new IllegalStateException("a driver serves one task");
    }
    task = new Task(tasks.root(), name, this);
    try {
      tasks.admission.admit(task, /* mayWait= */ true);
    } catch (RejectedExecutionException refusal) {
      task = null;
      throw refusal;
    }
  }

  /**
   * Asks for the task's turn under its limit. Call it once at most.
   *
   * @return true if the work may begin now, as it always may without a limit; false if {@link
   *     #start} will say when, which may be before this returns
   */
  public final boolean takeSlot() {
    Slot slot = task().slot;
    return slot == null || slot.take(this::start);
  }

  /**
   * Begins work that had to wait, usually on the thread that freed the slot. This comes once at
   * most, and may overlap or closely follow {@link #end}.
   */
  protected abstract void start();

  /**
   * Asks the work to stop, because the group was cancelled. This comes once at most, and not after
   * a {@link #report}. It must not wait for the work. Work that has not begun must never begin.
   */
  protected abstract void stop();

  /**
   * Follows {@link #stop} on the same thread, once every task of the group has been asked. Signal
   * subscribers and complete futures here, so that their code cannot hold up the asking.
   */
  protected void afterStop() {}

  /**
   * Hands over how the work ended. The task counts on until {@link #end}. Of several reports the
   * first stands, unless only a later one is a failure. One after the end changes nothing.
   *
   * <p>A fail-fast group records a failure, runs {@code deliver}, and then cancels the other tasks.
   *
   * @param thrown what the work threw, or null
   * @param asked whether the work had been asked to stop; a request from the group need be stated
   *     only if nothing was thrown
   * @param deliver passes the ending down the work's own channel, on this thread, and what it
   *     throws passes through; null if nobody listens there, so that the handler hears of a failure
   * @return what the group makes of these facts
   */
  public final Outcome report(
      @Nullable Throwable thrown, boolean asked, @Nullable Runnable deliver) {
    Ending ending = task().supervisor().judge(thrown, asked);
    conclude(ending, deliver);
    return ending.outcome();
  }

  /**
   * Frees the slot and stops counting the task. Without a report, the task ends as {@link
   * Task#close} says. Only the first call counts.
   */
  public final void end() {
    task().close();
  }

  /**
   * Says whether the work should stop, as {@link Task#isCancelled} does.
   *
   * @return true once the group has been cancelled
   */
  public final boolean isGroupCancelled() {
    return task().isCancelled();
  }

  /**
   * Makes the exception with which to cancel the work or tell its consumer.
   *
   * @return a new exception, whose cause is the failure that cancelled the group, if one did
   */
  public final CancellationException cancellation() {
    return task().supervisor().cancellation();
  }

  /**
   * Returns the view for the task's follow-up work.
   *
   * @return what {@link Task#followUps} does
   */
  public final TaskGroup followUps() {
    return task().followUps();
  }

  final Task task() {
    if (task == null) {
      throw new IllegalStateException("the task has not been admitted");
    }
    return task;
  }

  /** Returns the ending that stands. */
  final Ending conclude(Ending ending, @Nullable Runnable deliver) {
    Task admitted = task();
    Ending standing = admitted.settle(ending);
    admitted.supervisor().announce(admitted.name, ending, standing, deliver);
    return standing == null ? ending : standing;
  }
}
