package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.EndedTask.Outcome;
import dev.waitgroup.internal.limiting.Slot;
import dev.waitgroup.internal.threads.CarriedErrand;
import dev.waitgroup.internal.threads.Errand;
import dev.waitgroup.internal.threads.ThreadRun;
import dev.waitgroup.internal.waiting.Actions;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BooleanSupplier;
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
 * <p>No method but {@link #callAsTask} blocks. The group calls back on any thread, and {@code stop}
 * may overlap any other step. What a callback throws goes to its thread's uncaught-exception
 * handler.
 */
public abstract class TaskDriver extends Driver {
  private static final Runnable NOBODY_ELSE = () -> {};

  /** The task came in through {@link #watchIn}. */
  private boolean watched;

  // Each side writes one of these and then reads the other, so one of them interrupts the call.
  private volatile @Nullable ThreadRun call;
  private volatile boolean interruptAsked;

  private volatile @Nullable Throwable carrierFailure;

  /** Creates a driver that has no task yet. */
  protected TaskDriver() {}

  /**
   * Drains a group whose feeders a framework has yet to stop. The grace and the report begin now,
   * {@link TaskGroup#isShutdown} turns true and the shutdown actions run, so that loops can end.
   * But the group admits tasks until the feeders are done or the grace is over, unless someone else
   * shuts it down. In all else this is {@link TaskGroup#drainBlocking} on a thread of the library.
   *
   * @param feeders completes, in either way, when they are done
   * @param tasks the group, or a view of it
   * @param grace how long feeders and tasks may take to finish
   * @param afterCancel how long the tasks may then take to stop
   * @return the report; cancelling it does not stop the drain
   */
  public static CompletableFuture<DrainReport> drainAfter(
      CompletionStage<?> feeders, TaskGroup tasks, Duration grace, Duration afterCancel) {
    requireNonNull(feeders, "feeders");
    return new Drain(tasks.admission.supervisor(), grace, afterCancel).after(feeders).copy();
  }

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
    BooleanSupplier shared = Member.beginOnThisThread();
    enrol(tasks.admission, name, Slot.Kind.RESUMED);
    task().sharedAnInterrupt = shared;
  }

  /**
   * Takes the place of {@link #admit} for work that will run whatever the group says, such as a
   * framework's. The task is under no limit. Its failure reaches the listeners and a drain's
   * report, but neither the handler nor the other tasks.
   *
   * @param tasks the group, or a view of it
   * @param name the name of the task
   * @return false if the group admits nothing more, which nobody hears of as a refusal
   * @throws IllegalStateException if this driver already has a task
   */
  public final boolean watchIn(TaskGroup tasks, String name) {
    watched = true;
    watched = tryEnrolQuietly(tasks.admission, name);
    return watched;
  }

  /**
   * Asks for the task's turn under its limit. Call it once at most.
   *
   * @return true if the work may begin now, as it always may without a limit; false if {@link
   *     #start} will say when, which may be before this returns
   */
  public final boolean takeSlot() {
    Slot slot = task().slot;
    if (slot == null || slot.tryTake()) {
      return true;
    }
    Errand start;
    try {
      start =
          new CarriedErrand(() -> Actions.runGuarded(this::start)) {
            @Override
            protected void failed(Throwable thrown) {
              carrierFailed(thrown);
            }

            @Override
            public boolean mayRunHere() {
              return super.mayRunHere() && !startMayBlock();
            }
          };
    } catch (Throwable thrown) {
      carrierFailed(thrown);
      return false;
    }
    slot.waitInLine(start);
    return false;
  }

  private void carrierFailed(Throwable thrown) {
    carrierFailure = thrown;
    boolean stoppable = task().takeWayToStop() != null;
    boolean passedOn = stoppable && passOnCarrierFailure(thrown);
    // First, or work that ends at once would pass for cancelled on request.
    conclude(Ending.failed(thrown), passedOn ? NOBODY_ELSE : null);
    if (stoppable) {
      Actions.runGuarded(this::stop);
      Actions.runGuarded(this::afterStop);
    }
  }

  /**
   * Offers a carrier's failure to the work's own channel, ahead of {@link #stop}. This must neither
   * throw nor run other people's code.
   *
   * @param failure what the carrier threw
   * @return true if the work is certain to end with it; otherwise the group's handler hears of it
   */
  protected boolean passOnCarrierFailure(Throwable failure) {
    return false;
  }

  /**
   * Begins work that had to wait. This comes on the thread that freed the slot or, if that has just
   * run another task, on a thread of the library. It has that thread's context, but for what the
   * {@linkplain TaskGroup#carryContext carriers} captured in {@link #takeSlot}. It comes once at
   * most, and may overlap or closely follow {@link #end}.
   */
  protected abstract void start();

  /**
   * Says whether {@link #start} may block, and so belongs on a thread of the library whichever
   * thread frees the slot. Any thread may ask, so this must do no more than read a field.
   *
   * @return false, unless overridden
   */
  protected boolean startMayBlock() {
    return false;
  }

  /**
   * Asks the work to stop, because the group was cancelled or a carrier failed. This comes once at
   * most, and not after a {@link #report}. It must not wait for the work. Work that has not begun
   * must never begin.
   */
  @Override
  protected abstract void stop();

  /**
   * Follows {@link #stop} on the same thread, once every task of the group has been asked. Signal
   * subscribers and complete futures here, so that their code cannot hold up the asking.
   */
  @Override
  protected void afterStop() {}

  /**
   * Runs blocking work on this thread as the task, so that {@link TaskGroup#current} works inside
   * it and {@link #interruptCall} reaches it. Call it once at most. It neither reports nor ends the
   * task.
   *
   * @param <T> the type of the result
   * @param work the work
   * @return what it returned
   * @throws Exception what it threw
   */
  public final <T extends @Nullable Object> T callAsTask(Callable<T> work) throws Exception {
    var unused = task();
    ThreadRun run = ThreadRun.begin(this, /* onSubmitter= */ false);
    try {
      call = run;
      if (interruptAsked) {
        run.interrupt();
      }
      return work.call();
    } finally {
      run.end(/* threwInterrupt= */ false);
      call = null;
      task().sharedAnInterrupt = run.sharedAnInterrupt() ? () -> true : null;
      run.leave();
    }
  }

  /**
   * Interrupts the work inside {@link #callAsTask}, now or when it begins. That happens once at
   * most, and the interrupt is cleared when the call ends.
   */
  public final void interruptCall() {
    interruptAsked = true;
    ThreadRun run = call;
    if (run != null) {
      run.interrupt();
    }
  }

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
    Ending ending = Exit.judge(group(), task(), thrown, asked);
    if (watched) {
      conclude(ending.contain(), deliver == null ? NOBODY_ELSE : deliver);
    } else {
      conclude(ending, deliver);
    }
    return ending.outcome();
  }

  /**
   * Makes room under the {@linkplain TaskGroup#limitedTo(int, int) bounds} of the task's view,
   * while its slot and its count stay until {@link #end}. Call it when the work has finished and
   * before its consumer hears of that, who may start the next task at once. Only the first call
   * counts.
   */
  public final void leaveRoom() {
    quitBounds();
  }

  /**
   * Frees the slot and stops counting the task. Without a report, the task ends as {@link
   * Task#close} says. Only the first call counts.
   */
  public final void end() {
    if (watched && task().wasCutShort()) {
      report(Exit.cutShort(), /* asked= */ false, null);
    }
    close();
  }

  /**
   * Says whether the work should stop, as {@link Task#isCancelled} does.
   *
   * @return true once the group has been cancelled
   */
  public final boolean isGroupCancelled() {
    return group().isCancelled();
  }

  /**
   * Makes the exception with which to cancel the work or tell its consumer.
   *
   * @return a new exception, whose cause is the failure that cancelled the group or that of a
   *     carrier, if any
   */
  public final CancellationException cancellation() {
    Throwable cause = carrierFailure;
    if (cause == null) {
      return group().cancellation();
    }
    var cancellation = new CancellationException("a context carrier failed");
    cancellation.initCause(cause);
    return cancellation;
  }

  /**
   * Returns the view for the task's follow-up work.
   *
   * @return what {@link Task#followUps} does
   */
  public final TaskGroup followUps() {
    return TaskGroup.followUpsOf(group(), task());
  }
}
