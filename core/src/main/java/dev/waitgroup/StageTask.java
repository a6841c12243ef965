package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.Callable;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** A task that lasts until a stage completes. */
final class StageTask<T extends @Nullable Object> extends Submission<T> {
  /** One for the stage, and one from the group's stop until after it. The last to go finishes. */
  private final AtomicInteger holds = new AtomicInteger(1);

  // Each side writes one of these and then reads the other, so one of them cancels the stage.
  private volatile @Nullable Future<?> cancellable;
  private volatile boolean stopAsked;

  /** Only ever set, so that a milder request cannot replace a firmer one. */
  private volatile boolean interruptAsked;

  // Written under the stage's hold and read after the last one.
  private @Nullable T result;
  private @Nullable Throwable thrown;

  private boolean heldForGroup;

  StageTask(Callable<? extends CompletionStage<T>> start) {
    super(requireNonNull(start, "start"));
  }

  @Override
  void startAtOnce() {
    start();
  }

  @Override
  protected void start() {
    // After a cancellation, the group's stop is on its way.
    Callable<?> start = isGroupCancelled() ? null : begin(this);
    if (start == null) {
      return;
    }
    try {
      CompletionStage<T> stage = create(start);
      if (stage instanceof Future<?> future) {
        cancellable = future;
        cancelIfAsked();
      }
      var unused = stage.whenComplete(this::completed);
    } catch (Throwable failure) {
      completed(null, failure);
    }
  }

  @Override
  protected void stop() {
    // Cancelling the stage completes it at once, but our future's dependents must wait their turn.
    heldForGroup = holds.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
    super.stop();
  }

  @Override
  protected void afterStop() {
    super.afterStop();
    if (heldForGroup) {
      release();
    }
  }

  @Override
  void stopRunning(boolean interrupt) {
    if (interrupt) {
      interruptAsked = true;
    }
    stopAsked = true;
    cancelIfAsked();
  }

  /** The run is never interrupted: its thread may be an event loop that happened to free a slot. */
  @SuppressWarnings("unchecked") // The constructor queued such a Callable.
  private CompletionStage<T> create(Callable<?> start) throws Exception {
    ThreadRun run = new ThreadRun(task(), /* onSubmitter= */ true);
    run.begin();
    Throwable failure = null;
    try {
      return (CompletionStage<T>) requireNonNull(start.call(), "start returned null");
    } catch (Throwable e) {
      failure = e;
      throw e;
    } finally {
      run.end(failure);
    }
  }

  private void cancelIfAsked() {
    Future<?> future = cancellable;
    if (future != null && stopAsked) {
      Actions.runGuarded(() -> cancel(future, interruptAsked));
    }
  }

  private static void cancel(Future<?> future, boolean interrupt) {
    try {
      future.cancel(interrupt);
    } catch (UnsupportedOperationException minimalStage) {
      // It is a Future in name only, so the task lasts until it completes.
    }
  }

  private void completed(@Nullable T value, @Nullable Throwable failure) {
    result = value;
    thrown = failure == null ? null : Causes.unwrap(failure);
    release();
  }

  private void release() {
    if (holds.decrementAndGet() == 0) {
      finish(result, thrown);
    }
  }
}
