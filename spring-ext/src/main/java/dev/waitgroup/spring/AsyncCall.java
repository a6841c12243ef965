package dev.waitgroup.spring;

import dev.waitgroup.TaskDriver;
import dev.waitgroup.TaskGroup;
import java.lang.ref.WeakReference;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * One call of an {@code @Async} method, as a task that is only watched.
 *
 * <pre>
 * NEW -> QUEUED -> BEGUN     the executor may be quicker than the caller, and skip QUEUED
 *        QUEUED -> DROPPED
 * </pre>
 *
 * <ol>
 *   <li>It counts from the moment it leaves {@code NEW}, so a call that is refused never counts.
 *   <li>It holds neither the arguments nor the result, so a job that is discarded leaks nothing.
 *   <li>It ends once the job has run and its future is complete. A call that a dependent stage
 *       makes is therefore counted before this one stops counting.
 * </ol>
 */
final class AsyncCall extends TaskDriver {
  static final String NAME = "@Async";

  private static final ThreadLocal<@Nullable AsyncCall> CURRENT = new ThreadLocal<>();

  private enum Stage {
    NEW,
    QUEUED,
    BEGUN,
    DROPPED
  }

  private final AsyncCalls calls;

  /** Null once the call counts, or a line of calls would keep all its ancestors. */
  private AsyncCalls.@Nullable Origin origin;

  /** Of the job and the future, how many have yet to finish. */
  private final AtomicInteger unfinished = new AtomicInteger(2);

  private volatile Stage stage = Stage.NEW;
  private volatile WeakReference<@Nullable Future<?>> future = new WeakReference<>(null);
  private volatile @Nullable Thread thread;
  private volatile boolean spared;
  private volatile boolean interrupted;

  // The job writes these, and whoever finishes last reads them.
  private @Nullable Throwable failure;
  private boolean failureWasHandled;
  private boolean askedToStop;

  AsyncCall(AsyncCalls calls, AsyncCalls.Origin origin) {
    this.calls = calls;
    this.origin = origin;
  }

  static @Nullable AsyncCall onThisThread() {
    return CURRENT.get();
  }

  /** A job may run inside another. */
  private @Nullable Object runAsCurrent(Callable<Object> work) throws Exception {
    AsyncCall outer = CURRENT.get();
    CURRENT.set(this);
    try {
      return work.call();
    } finally {
      CURRENT.set(outer);
    }
  }

  // The caller's side.

  void handedOver(Callable<?> work, Executor executor, @Nullable Future<?> result) {
    future = new WeakReference<>(result);
    if (advance(Stage.NEW, Stage.QUEUED)) {
      // Unlike a CompletableFuture, a FutureTask holds its work.
      boolean held = result != null && !(result instanceof CompletableFuture);
      calls.queued.add(this, work, held, executor);
    }
    if (result instanceof CompletableFuture<?> completable) {
      var unused = completable.whenComplete((value, thrown) -> futureCompleted());
    } else {
      finishOne();
    }
  }

  void turnedAway(Throwable thrown) {
    finishOne();
    if (stage == Stage.NEW && thrown instanceof RejectedExecutionException refusal) {
      calls.refused(refusal);
    }
  }

  private void futureCompleted() {
    // If that was the caller's doing, the executor skips a job that has not begun.
    if (!drop()) {
      finishOne();
    }
  }

  // The executor's side.

  /** If its executor has made a task of it, that task stays the current one. */
  @Nullable Object run(Callable<Object> work, boolean hasItsOwnTask) throws Exception {
    if (!begin()) {
      // It was given up for lost, or the executor runs it a second time.
      AsyncCall again = calls.newCall();
      again.finishOne();
      return again.run(work, hasItsOwnTask);
    }
    thread = Thread.currentThread();
    try {
      return runAsCurrent(hasItsOwnTask ? work : () -> callAsTask(work));
    } finally {
      Future<?> result = future.get();
      askedToStop = interrupted || (result != null && result.isCancelled());
      finishOne();
    }
  }

  /**
   * Runs a call that its executor has made a task of. That task cannot see a failure, which Spring
   * catches, so this one counts only to report it.
   */
  @Nullable Object runInsideItsTask(Callable<Object> work) throws Exception {
    try {
      return runAsCurrent(work);
    } finally {
      if (failure != null && watchIn(TaskGroup.current(), NAME)) {
        finish();
      }
    }
  }

  /** A failure is {@code handled} if it goes to Spring's handler, and not to a future. */
  void fail(Throwable thrown, boolean handled) {
    failure = thrown;
    failureWasHandled = handled;
  }

  private synchronized boolean begin() {
    return advance(Stage.NEW, Stage.BEGUN) || advance(Stage.QUEUED, Stage.BEGUN);
  }

  private synchronized boolean advance(Stage from, Stage to) {
    if (stage != from) {
      return false;
    }
    if (origin != null) {
      calls.count(this, origin);
      origin = null;
    }
    stage = to;
    return true;
  }

  // The end.

  /** Ends a call that has not begun as cancelled, and says whether it did. */
  boolean drop() {
    boolean dropped = advance(Stage.QUEUED, Stage.DROPPED);
    if (dropped) {
      report(null, /* asked= */ true, null);
      stopCounting();
    }
    return dropped;
  }

  private void finishOne() {
    if (unfinished.decrementAndGet() == 0) {
      finish();
    }
  }

  private void finish() {
    if (failure != null && failureWasHandled) {
      calls.failures.skip(NAME, failure);
    }
    report(failure, askedToStop, null);
    stopCounting();
  }

  /** Ends the task, whatever the job goes on to do. */
  void release() {
    report(null, /* asked= */ false, null);
    stopCounting();
  }

  private void stopCounting() {
    calls.forget(this);
    end();
  }

  boolean isQueued() {
    return stage == Stage.QUEUED;
  }

  boolean futureIsDone() {
    Future<?> result = future.get();
    return result != null && result.isDone();
  }

  boolean hasRunOn(Thread candidate) {
    return thread == candidate;
  }

  boolean hasCalledExit() {
    Thread runner = thread;
    return runner != null && Exits.holds(runner);
  }

  /** Keeps the cancellation of its group from interrupting it. */
  void spare() {
    spared = true;
  }

  @Override
  protected void start() {
    throw new IllegalStateException("a watched task never waits for a slot");
  }

  @Override
  protected void stop() {
    if (!spared) {
      interrupted = true;
      interruptCall();
    }
  }
}
