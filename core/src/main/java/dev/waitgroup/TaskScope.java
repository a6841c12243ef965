package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Runs a batch of tasks, all or nothing. A scope hands a fresh fail-fast {@link TaskGroup} to a
 * body, which starts tasks in it in any way.
 *
 * <p><b>A scope ends only when every task has,</b> also after an interrupt or a timeout. Its group
 * then refuses work. <b>It returns only if nothing was lost:</b> every task succeeded, or was
 * cancelled through its own future, job or subscription. Otherwise it cancels the tasks, interrupts
 * the body, and throws the first of these causes, with later ones suppressed:
 *
 * <ul>
 *   <li>{@link TaskFailedException}, if a task failed, met a cancellation that nobody asked for, or
 *       had its future failed from outside, as by {@code orTimeout};
 *   <li>{@link CancellationException}, if someone cancelled the group;
 *   <li>the body's own exception, inside a {@link CompletionException} if it is checked;
 *   <li>{@link InterruptedException}, if the caller was interrupted, even on entry or as the body
 *       returns. If another cause came first, the interrupt is left set.
 * </ul>
 *
 * <p>A null argument is a {@link NullPointerException}, thrown before anything runs.
 */
public final class TaskScope {
  /**
   * The code that starts a scope's tasks. It runs on the caller's thread.
   *
   * @param <T> the type of its result
   */
  @FunctionalInterface
  public interface Body<T extends @Nullable Object> {
    /**
     * Starts tasks. It need not wait for them.
     *
     * @param tasks the scope's group
     * @return what the scope returns once the tasks have ended
     * @throws Exception to cancel the tasks and fail the scope
     */
    T run(TaskGroup tasks) throws Exception;
  }

  /**
   * What a batch does with one item.
   *
   * @param <T> the type of the items
   * @param <R> the type of the results
   */
  @FunctionalInterface
  public interface Work<T extends @Nullable Object, R extends @Nullable Object> {
    /**
     * Works on an item. This is interrupted if the batch is lost.
     *
     * @param item the item
     * @return its result, which may be null
     * @throws Exception to fail the item
     */
    R apply(T item) throws Exception;
  }

  /**
   * Takes an item's result or exception in {@link #mapEach}, on the caller's thread.
   *
   * @param <T> the type of the items
   * @param <V> the type of what comes with them
   */
  @FunctionalInterface
  public interface Sink<T extends @Nullable Object, V extends @Nullable Object> {
    /**
     * Takes one finished item. This is interrupted if the batch is lost.
     *
     * @param item the item
     * @param value its result, or its exception
     * @throws Exception to stop the batch, as a body's exception does
     */
    void accept(T item, V value) throws Exception;
  }

  private TaskScope() {}

  /**
   * Runs a body and blocks until its tasks have ended.
   *
   * @param <T> the type of the result
   * @param body starts the tasks
   * @return what the body returned
   * @throws InterruptedException if the thread is interrupted
   * @throws TaskFailedException if a task failed
   */
  public static <T extends @Nullable Object> T run(Body<T> body) throws InterruptedException {
    requireNonNull(body, "body");
    return new BlockingScope<T>().run(body);
  }

  /**
   * Runs a body as {@link #run(Body)} does, with a deadline for the body and the tasks together.
   * When it passes, a thread of the library cancels the group.
   *
   * @param <T> the type of the result
   * @param timeout the time allowed; zero or less times out without running the body
   * @param body starts the tasks
   * @return what the body returned
   * @throws InterruptedException if the thread is interrupted
   * @throws TimeoutException if the time ran out, once the tasks have stopped; it names the oldest
   *     that were unfinished
   * @throws TaskFailedException if a task failed
   */
  public static <T extends @Nullable Object> T run(Duration timeout, Body<T> body)
      throws InterruptedException, TimeoutException {
    requireNonNull(timeout, "timeout");
    requireNonNull(body, "body");
    return new BlockingScope<T>().run(timeout, body);
  }

  /**
   * Works on every item in a scope, a limited number at once. The calling thread pulls an item only
   * when a slot is free. Apart from the results, only the items in flight are held. For a deadline,
   * call this in the body of {@link #run(Duration, Body)}.
   *
   * <p>Items run on virtual threads where the JVM has them, and otherwise on at most {@code limit}
   * threads that end with the call. They have the caller's inheritable thread-locals, and what
   * {@link TaskGroup#carryContext} carries.
   *
   * @param <T> the type of the items
   * @param <R> the type of the results
   * @param items the items; what their iterator throws is the body's exception
   * @param limit how many may be in flight at once
   * @param work what to do with each item
   * @return the results in the order of the items, as an unmodifiable list
   * @throws InterruptedException if the thread is interrupted
   * @throws TaskFailedException if an item failed; its task is named {@code item 0}, {@code item 1}
   *     and so on
   * @throws IllegalArgumentException if the limit is below one
   */
  public static <T extends @Nullable Object, R extends @Nullable Object> List<R> map(
      Iterable<? extends T> items, int limit, Work<? super T, ? extends R> work)
      throws InterruptedException {
    return collect(items, limit, null, work);
  }

  /**
   * Works on every item as {@link #map(Iterable, int, Work)} does, on an executor, to which the
   * calling thread submits them. One that can run the limit's worth at once is enough. If the
   * caller is a task on that same executor, the items can starve, and a warning is logged.
   *
   * @param <T> the type of the items
   * @param <R> the type of the results
   * @param items the items; what their iterator throws is the body's exception
   * @param limit how many may be in flight at once
   * @param executor where to run the work
   * @param work what to do with each item
   * @return the results in the order of the items, as an unmodifiable list
   * @throws InterruptedException if the thread is interrupted
   * @throws TaskFailedException if an item failed
   * @throws RejectedExecutionException if the executor refuses an item
   * @throws IllegalArgumentException if the limit is below one
   */
  public static <T extends @Nullable Object, R extends @Nullable Object> List<R> map(
      Iterable<? extends T> items, int limit, Executor executor, Work<? super T, ? extends R> work)
      throws InterruptedException {
    return collect(items, limit, requireNonNull(executor, "executor"), work);
  }

  /**
   * Works on every item as {@link #map(Iterable, int, Work)} does, and passes each result on as it
   * comes. At most {@code limit} items and results are held, so a slow sink slows the pulling.
   *
   * @param <T> the type of the items
   * @param <R> the type of the results
   * @param items the items; what their iterator throws is the body's exception
   * @param limit how many may be in flight at once
   * @param work what to do with each item
   * @param onResult called on this thread, as items finish; what it throws is the body's exception
   * @throws InterruptedException if the thread is interrupted
   * @throws TaskFailedException if an item failed
   * @throws IllegalArgumentException if the limit is below one
   */
  public static <T extends @Nullable Object, R extends @Nullable Object> void mapEach(
      Iterable<? extends T> items,
      int limit,
      Work<? super T, ? extends R> work,
      Sink<? super T, ? super R> onResult)
      throws InterruptedException {
    var policy = new Policies.Streaming<T, R>(requireNonNull(onResult, "onResult"), null);
    new Batch<T, R>(limit, null, work, policy).run(items);
  }

  /**
   * Works on every item as {@link #mapEach(Iterable, int, Work, Sink)} does, and carries on after
   * an item's exception.
   *
   * @param <T> the type of the items
   * @param <R> the type of the results
   * @param items the items; what their iterator throws is the body's exception
   * @param limit how many may be in flight at once
   * @param work what to do with each item
   * @param onResult called on this thread, as items finish; what it throws is the body's exception
   * @param onFailure called in the same way, with an item's exception as it was thrown; never with
   *     an answer to the batch's own cancellation
   * @throws InterruptedException if the thread is interrupted
   * @throws TaskFailedException if an item threw an {@code Error}
   * @throws IllegalArgumentException if the limit is below one
   */
  public static <T extends @Nullable Object, R extends @Nullable Object> void mapEach(
      Iterable<? extends T> items,
      int limit,
      Work<? super T, ? extends R> work,
      Sink<? super T, ? super R> onResult,
      Sink<? super T, ? super Exception> onFailure)
      throws InterruptedException {
    var policy =
        new Policies.Streaming<T, R>(
            requireNonNull(onResult, "onResult"), requireNonNull(onFailure, "onFailure"));
    new Batch<T, R>(limit, null, work, policy).run(items);
  }

  /**
   * Works on items as {@link #map(Iterable, int, Work)} does, until one succeeds. A failure before
   * that starts the next item. The others are then interrupted, and the call returns once they have
   * ended. Their results are dropped, and what they throw is logged, unless it only answers the
   * interrupt.
   *
   * @param <T> the type of the items
   * @param <R> the type of the result
   * @param items the items; what their iterator throws is the body's exception
   * @param limit how many may be in flight at once
   * @param work what to do with each item
   * @return the first result, which may be null
   * @throws InterruptedException if the thread is interrupted
   * @throws TaskFailedException if every item failed, with the later failures suppressed; or if any
   *     threw an {@code Error}
   * @throws NoSuchElementException if there are no items
   * @throws IllegalArgumentException if the limit is below one
   */
  public static <T extends @Nullable Object, R extends @Nullable Object> R firstSuccess(
      Iterable<? extends T> items, int limit, Work<? super T, ? extends R> work)
      throws InterruptedException {
    var policy = new Policies.Racing<T, R>();
    new Batch<T, R>(limit, null, work, policy).run(items);
    return policy.result();
  }

  private static <T extends @Nullable Object, R extends @Nullable Object> List<R> collect(
      Iterable<? extends T> items,
      int limit,
      @Nullable Executor executor,
      Work<? super T, ? extends R> work)
      throws InterruptedException {
    var policy = new Policies.Collecting<T, R>();
    new Batch<T, R>(limit, executor, work, policy).run(items);
    return policy.results();
  }
}
