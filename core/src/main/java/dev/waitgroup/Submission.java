package dev.waitgroup;

import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A task that runs on an executor, and its future.
 *
 * <pre>
 * Queued -> ENDED                                            cancelled before it began
 * Queued -> Thread -> ENDED                                  left alone
 * Queued -> Thread -> INTERRUPTING -> INTERRUPTED -> ENDED   cancelled while it ran
 * </pre>
 */
final class Submission<T> extends CompletableFuture<T> {
  private enum Stage {
    INTERRUPTING,
    INTERRUPTED,
    ENDED
  }

  /** The work is held here alone, so that cancelling frees it even if the executor holds on. */
  private record Queued(Callable<?> work) {}

  /** A same-thread executor or a helping pool worker runs one submission inside another. */
  private static final ThreadLocal<@Nullable Submission<?>> RUNNING = new ThreadLocal<>();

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
    // Stop first: completing runs dependent stages, during which the work could start or go on.
    if (!isDone()) {
      stop(mayInterruptIfRunning);
    }
    return super.cancel(false);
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
        state.set(Stage.INTERRUPTED);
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
      Submission<?> enclosing = RUNNING.get();
      RUNNING.set(this);
      try (task) {
        call(queued);
      } finally {
        RUNNING.set(enclosing);
        // Nested submissions share one interrupt flag, which the inner one may have cleared.
        if (enclosing != null && enclosing.wasInterrupted()) {
          Thread.currentThread().interrupt();
        }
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

  private boolean wasInterrupted() {
    Object seen = state.get();
    return seen == Stage.INTERRUPTING || seen == Stage.INTERRUPTED;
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
    state.set(Stage.ENDED);
    Thread.interrupted();
    return true;
  }
}
