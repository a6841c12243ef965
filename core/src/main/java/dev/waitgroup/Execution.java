package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.internal.limiting.Slot;
import dev.waitgroup.internal.threads.ThreadRun;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/** A task that runs on an executor. */
final class Execution<T extends @Nullable Object> extends Submission<T> {
  private final Executor executor;

  /** True for a job of {@code TaskGroup.executor}: cancelling interrupts it, but never drops it. */
  private final boolean alwaysRuns;

  /** The thread inside the executor's {@code execute}. Others never read their own here. */
  private @Nullable Thread submitter;

  /** The executor has been offered the job, and has not refused it. */
  private boolean handedOver;

  private boolean hasRun;
  private boolean lingers;

  /** Null unless the work is running. */
  private volatile @Nullable ThreadRun running;

  Execution(Executor executor, Callable<? extends T> work, boolean alwaysRuns) {
    super(requireNonNull(work, "work"));
    this.executor = requireNonNull(executor, "executor");
    this.alwaysRuns = alwaysRuns;
  }

  @Override
  void startAtOnce() {
    try {
      handToExecutor();
    } catch (Throwable refusal) {
      if (leaveToStarter(refusal)) {
        return;
      }
      if (drop()) {
        finishRefused(refusal);
      }
      throw refusal;
    }
  }

  @Override
  void startLater() {
    Slot slot = requireNonNull(task().slot);
    boolean mayBlock = !slot.isSolo();
    try {
      if (mayBlock) {
        slot.retries().insist(executor, this::offerIfWanted);
      } else {
        offerIfWanted();
      }
    } catch (Throwable refusal) {
      if (!mayBlock && leaveToStarter(refusal)) {
        return;
      }
      // The submitter is no longer there to be told. The refusal of dropped work is no news.
      if (alwaysRuns || !(refusal instanceof RejectedExecutionException)) {
        startFailed(refusal);
      } else {
        failUnstarted(refusal);
      }
    }
    started();
  }

  /** This thread must not block, so the starter waits for the predecessor's worker, if any. */
  private boolean leaveToStarter(Throwable refusal) {
    Slot slot = task().slot;
    if (slot == null || !isUnstarted() || !slot.retries().mayHelp(executor, refusal)) {
      return false;
    }
    slot.started();
    defer(slot::startAgain);
    return true;
  }

  /** After a cancellation, the group's stop is on its way. */
  private void offerIfWanted() {
    if (isUnstarted() && (alwaysRuns || !group().isCancelled())) {
      handToExecutor();
    }
  }

  private void handToExecutor() {
    submitter = Thread.currentThread();
    handedOver = true;
    try {
      executor.execute(this::run);
    } catch (Throwable refusal) {
      handedOver = false;
      throw refusal;
    } finally {
      submitter = null;
    }
    Slot slot = task().slot;
    if (slot != null) {
      slot.retries().accepted(executor);
    }
  }

  /** A job that will not run must not look accepted. */
  @Override
  void captureFailed(Throwable thrown) {
    super.captureFailed(thrown);
    if (alwaysRuns) {
      throw new RejectedExecutionException("a context carrier failed", thrown);
    }
  }

  /** Someone may be waiting on a future inside a job that was accepted. */
  @Override
  void startFailed(Throwable thrown) {
    if (!alwaysRuns) {
      super.startFailed(thrown);
      return;
    }
    failStarted(thrown);
    if (!handedOver) {
      submitter = Thread.currentThread();
      run();
      submitter = null;
    }
  }

  @Override
  void stop() {
    if (alwaysRuns) {
      stopRunning(true);
    } else {
      super.stop();
    }
  }

  @Override
  void passRequestOn() {
    ThreadRun run = running;
    if (run != null && isInterruptAsked()) {
      run.interrupt();
    }
  }

  @Override
  boolean onlyInterrupts() {
    return true;
  }

  @Override
  @Nullable ThreadRun runOnSubmitter() {
    ThreadRun run = running;
    return run != null && run.onSubmitter ? run : null;
  }

  @Override
  void beforeDependents(Slot slot) {
    noteWorker(slot, /* hasMoreToRun= */ true);
  }

  @Override
  void leave() {
    Slot slot = task().slot;
    try {
      if (slot != null) {
        noteWorker(slot, group().audience.hasListeners());
      }
    } finally {
      closeAndLetWorkerGo();
    }
  }

  /** Comes before the slot is freed, as the successor may find the worker still busy. */
  private void noteWorker(Slot slot, boolean hasMoreToRun) {
    // A solo thread that ran the job itself is no worker on its way back.
    if (handedOver && submitter != Thread.currentThread() && !(hasRun && slot.isSolo())) {
      slot.retries().workerEnded(executor);
      if (hasMoreToRun && hasRun && !lingers) {
        slot.retries().workerLingers();
        lingers = true;
      }
    }
  }

  private void closeAndLetWorkerGo() {
    try {
      close();
    } finally {
      if (lingers) {
        requireNonNull(task().slot).retries().lingeringEnded(executor);
      }
    }
  }

  private void run() {
    ThreadRun run;
    try {
      run = ThreadRun.begin(this, submitter == Thread.currentThread());
    } catch (VirtualMachineError error) {
      failUnstarted(error);
      return;
    }
    try {
      runWork(run);
    } finally {
      run.leave();
    }
  }

  @SuppressWarnings("unchecked") // The constructor queued a Callable<T>.
  private void runWork(ThreadRun run) {
    Callable<?> work = begin();
    // Cancelling a sibling may have freed this thread before the canceller has got this far.
    if (work == null || (!alwaysRuns && group().isCancelled())) {
      run.end(/* threwInterrupt= */ false);
      if (work != null) {
        finishUnstarted();
      }
      return;
    }
    T result = null;
    Throwable thrown = null;
    try {
      hasRun = true;
      started();
      running = run;
      if (isInterruptAsked() || (alwaysRuns && group().isCancelled())) {
        run.interrupt();
      }
      result = (T) work.call();
    } catch (Throwable e) {
      thrown = e;
    }
    run.end(run.onSubmitter && tookInterrupt(thrown));
    running = null;
    if (thrown == null && run.sharedAnInterrupt()) {
      finishInDoubt();
    } else {
      finish(result, thrown);
    }
  }
}
