package dev.waitgroup;

import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;

/**
 * A task that runs on an executor, and its future.
 *
 * <pre>
 * Queued -> ENDED                                      cancelled before it began
 * Queued -> Thread -> ENDED                            left alone
 * Queued -> Thread -> INTERRUPTING -> ENDED            cancelled while it ran
 * </pre>
 */
final class Submission<T> extends CompletableFuture<T> {
  private enum Stage {
    INTERRUPTING,
    ENDED
  }

  /** The work is held here alone, so that cancelling frees it even if the executor holds on. */
  private record Queued(Callable<?> work) {}

  private final Task task;
  private final AtomicReference<Object> state;

  Submission(Task task, Callable<T> work) {
    this.task = task;
    this.state = new AtomicReference<>(new Queued(work));
  }

  void start(Executor executor) {
    task.onCancel(() -> stop(true));
    try {
      executor.execute(this::run);
    } catch (Throwable refused) {
      stop(false);
      throw refused;
    }
  }

  @Override
  public boolean cancel(boolean mayInterruptIfRunning) {
    boolean cancelled = super.cancel(false);
    if (cancelled) {
      stop(mayInterruptIfRunning);
    }
    return cancelled;
  }

  private void stop(boolean interrupt) {
    Object seen = state.get();
    if (seen instanceof Queued && state.compareAndSet(seen, Stage.ENDED)) {
      super.cancel(false);
      task.close();
    } else if (interrupt
        && state.get() instanceof Thread runner
        && state.compareAndSet(runner, Stage.INTERRUPTING)) {
      try {
        runner.interrupt();
      } finally {
        state.set(Stage.ENDED);
      }
    }
  }

  private void run() {
    // Cancelling a sibling may have freed this thread before the canceller has got this far.
    if (task.isCancelled()) {
      stop(false);
    }
    if (state.get() instanceof Queued queued
        && state.compareAndSet(queued, Thread.currentThread())) {
      try (task) {
        call(queued);
      }
    }
  }

  @SuppressWarnings("unchecked") // The constructor queued a Callable<T>.
  private void call(Queued queued) {
    T result;
    try {
      result = (T) queued.work.call();
    } catch (Throwable thrown) {
      if (Failures.isCancellation(thrown, leaveThread() || task.isCancelled())) {
        super.cancel(false);
      } else {
        task.report(thrown);
        completeExceptionally(thrown);
      }
      return;
    }
    if (leaveThread()) {
      // What work returns after an interrupt may be partial.
      super.cancel(false);
    } else {
      complete(result);
    }
  }

  /** Ends the time in which this thread can be interrupted, and says whether it was. */
  @SuppressWarnings("ThreadPriorityCheck") // Yielding only shortens the wait.
  private boolean leaveThread() {
    if (state.compareAndSet(Thread.currentThread(), Stage.ENDED)) {
      return false;
    }
    // The interrupt must land here and be cleared, or it would hit the thread's next job.
    while (state.get() == Stage.INTERRUPTING) {
      Thread.yield();
    }
    Thread.interrupted();
    return true;
  }
}
