package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.internal.threads.ThreadRun;
import dev.waitgroup.internal.waiting.Actions;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** A task that lasts until a stage completes. */
final class StageTask<T extends @Nullable Object> extends Submission<T> {
  /** One for the stage, and one from the group's stop until after it. The last to go finishes. */
  private final AtomicInteger holds = new AtomicInteger(1);

  /** Null unless the stage is a future that has yet to complete. */
  private volatile @Nullable Future<?> cancellable;

  /** The thread inside {@link #startLater}. Others never read their own here. */
  private @Nullable Thread starter;

  // Written under the stage's hold and read after the last one.
  private @Nullable T result;
  private @Nullable Throwable thrown;
  private boolean inDoubt;

  private boolean heldForGroup;
  private volatile boolean stageIsOver;

  StageTask(Callable<? extends CompletionStage<T>> start) {
    super(requireNonNull(start, "start"));
  }

  @Override
  void startAtOnce() {
    startLater();
  }

  @Override
  void startLater() {
    // After a cancellation, the group's stop is on its way.
    Callable<?> start = group().isCancelled() ? null : begin();
    if (start == null) {
      return;
    }
    starter = Thread.currentThread();
    try {
      CompletionStage<T> stage = create(start);
      if (stage instanceof Future<?> future) {
        cancellable = future;
        passRequestOn();
      }
      var unused = stage.whenComplete(this::completed);
    } catch (Throwable failure) {
      completed(null, failure);
    } finally {
      starter = null;
    }
  }

  @Override
  void stop() {
    // Cancelling the stage completes it at once, but our future's dependents must wait their turn.
    heldForGroup = holds.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
    super.stop();
  }

  @Override
  void followUpStop() {
    super.followUpStop();
    if (heldForGroup) {
      release();
    }
  }

  @Override
  boolean completesAfterStop() {
    return heldForGroup && hasFuture();
  }

  @Override
  void freeSlotIfEnded() {
    if (stageIsOver) {
      releaseAhead();
    } else {
      super.freeSlotIfEnded();
    }
  }

  /** The stage may be another task's future, and so the first of a chain of any length. */
  @Override
  void passRequestOn() {
    Future<?> future = cancellable;
    if (future != null && isAsked()) {
      Actions.run(() -> cancel(future, isInterruptAsked()));
    }
  }

  /** The run is never interrupted: its thread may be an event loop. */
  @SuppressWarnings("unchecked") // The constructor queued such a Callable.
  private CompletionStage<T> create(Callable<?> start) throws Exception {
    ThreadRun run = ThreadRun.begin(this, /* onSubmitter= */ true);
    // A start does not block, so a task that has been cancelled can still make one as it cleans up.
    run.spare();
    Throwable failure = null;
    try {
      return (CompletionStage<T>) requireNonNull(start.call(), "start returned null");
    } catch (Throwable e) {
      failure = e;
      throw e;
    } finally {
      run.end(tookInterrupt(failure));
      inDoubt = run.sharedAnInterrupt();
      run.leave();
      started();
    }
  }

  private static void cancel(Future<?> future, boolean interrupt) {
    try {
      // The JDK's HTTP client goes on with a request after the milder form.
      future.cancel(interrupt || "java.net.http".equals(future.getClass().getModule().getName()));
    } catch (UnsupportedOperationException minimalStage) {
      // It is a Future in name only, so the task lasts until it completes.
    }
  }

  private void completed(@Nullable T value, @Nullable Throwable failure) {
    result = value;
    thrown = failure == null ? null : Causes.unwrap(failure);
    cancellable = null;
    stageIsOver = true;
    if (starter == Thread.currentThread()) {
      release();
    } else {
      // Our future may be the stage of another task, and so on.
      Actions.run(this::release);
    }
  }

  private void release() {
    if (holds.decrementAndGet() > 0) {
      return;
    }
    if (inDoubt && thrown == null) {
      finishInDoubt();
    } else {
      finish(result, thrown);
    }
  }
}
