package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** A task that runs on an executor. */
final class Execution<T extends @Nullable Object> extends Submission<T> {
  private final Executor executor;

  /** True for {@link TaskGroup#executor}: cancelling interrupts the work, but never drops it. */
  private final boolean alwaysRuns;

  /** The thread inside the executor's {@code execute}. Others never read their own here. */
  private @Nullable Thread submitter;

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
      if (drop()) {
        finishAs(Ending.refused(refusal), null);
      }
      throw refusal;
    }
  }

  @Override
  protected void start() {
    try {
      if (alwaysRuns || !isGroupCancelled()) {
        handToExecutor();
      }
    } catch (Throwable refusal) {
      // The submitter is no longer there to be told.
      if (drop()) {
        finish(null, refusal);
      }
    }
  }

  @Override
  protected void stop() {
    if (alwaysRuns) {
      stopRunning(true);
    } else {
      super.stop();
    }
  }

  @Override
  void stopRunning(boolean interrupt) {
    if (interrupt && running() instanceof ThreadRun run) {
      run.interrupt();
    }
  }

  /** Returns the work's run if it has begun on its submitter's thread, and otherwise null. */
  @Nullable ThreadRun runOnSubmitter() {
    return running() instanceof ThreadRun run && run.onSubmitter ? run : null;
  }

  private void handToExecutor() {
    submitter = Thread.currentThread();
    try {
      executor.execute(this::run);
    } finally {
      submitter = null;
    }
  }

  @SuppressWarnings("unchecked") // The constructor queued a Callable<T>.
  private void run() {
    // Cancelling a sibling may have freed this thread before the canceller has got this far.
    if (!alwaysRuns && isGroupCancelled() && drop()) {
      finishUnstarted();
    }
    ThreadRun run = new ThreadRun(task(), submitter == Thread.currentThread());
    Callable<?> work = begin(run);
    if (work == null) {
      return;
    }
    run.begin();
    if (alwaysRuns && isGroupCancelled()) {
      run.interrupt();
    }
    T result = null;
    Throwable thrown = null;
    try {
      result = (T) work.call();
    } catch (Throwable e) {
      thrown = e;
    }
    run.end(thrown);
    finish(result, thrown);
  }
}
