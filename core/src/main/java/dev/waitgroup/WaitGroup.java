package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.internal.waiting.Actions;
import dev.waitgroup.internal.waiting.BlockingWait;
import dev.waitgroup.internal.waiting.Waiter;
import dev.waitgroup.internal.waiting.WaiterQueue;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A count of unfinished tasks, whose return to zero threads, callbacks, futures, coroutines and
 * Reactor subscribers can all wait for.
 *
 * <p>A wait on a zero count ends at once. Any other ends when the count next reaches zero, even if
 * it rises again straight away. Any thread may make any call at any time, so a group can be reused
 * while earlier waits are still ending. No call takes a lock, and only {@code awaitBlocking} and
 * {@code awaitUninterruptibly} block. A null argument is a {@link NullPointerException}, thrown
 * before anything is counted.
 *
 * <p>What a task did before it counted down <i>happens-before</i> the end of any wait that it
 * releases.
 *
 * <p>A group carries no results or failures. Coming from Go, note that {@link #wait()} is {@code
 * Object}'s: the call you want is {@link #awaitBlocking()}.
 */
public final class WaitGroup extends WaiterQueue {
  /** The highest count: 2<sup>30</sup>. */
  public static final int MAX_COUNT = LIMIT;

  private static final Registration ALREADY_DUE = () -> false;

  /** Creates a group with a count of zero. */
  public WaitGroup() {
    this(0);
  }

  /**
   * Creates a group that already counts some tasks.
   *
   * @param count the initial count
   * @throws IllegalArgumentException if that is negative or above {@link #MAX_COUNT}
   */
  public WaitGroup(int count) {
    this(count, NO_TICKET);
  }

  /** Starts the tickets anywhere, so that checks can reach their wrap-around. */
  WaitGroup(int count, long lastTicket) {
    super(count, lastTicket);
    if (count < 0 || count > MAX_COUNT) {
      throw new IllegalArgumentException("count must be between 0 and " + MAX_COUNT + ": " + count);
    }
  }

  /**
   * Changes the count. Count a task before starting it, not from inside it. If the count reaches
   * zero, this thread wakes the waiters and runs their actions.
   *
   * @param delta the change, which may be negative
   * @throws IllegalStateException if the count would go below zero or above {@link #MAX_COUNT}; the
   *     count then stays and nobody wakes
   */
  public void add(int delta) {
    if (delta == 1) {
      increment();
    } else if (delta == -1) {
      decrement();
    } else {
      addChecked(delta);
    }
  }

  /**
   * Counts one task as finished: {@code add(-1)}.
   *
   * @throws IllegalStateException if the count is zero
   */
  public void done() {
    decrement();
  }

  /**
   * Reads the count, which other threads may change at once.
   *
   * @return the number of unfinished tasks
   */
  public int count() {
    return currentCount();
  }

  /**
   * Counts one task until the token is closed.
   *
   * @return a token that counts down exactly once
   * @throws IllegalStateException if the count is {@link #MAX_COUNT}
   */
  public Token enter() {
    Token token = new Token(this);
    increment();
    return token;
  }

  /**
   * Counts a task, submits it, and counts down when it returns or throws. What it throws goes to
   * the executor. If the executor throws, the count is undone and the exception passes through. An
   * executor that silently drops the task leaves it counted for ever.
   *
   * @param executor where to run the task
   * @param task the work
   * @throws IllegalStateException if the count is {@link #MAX_COUNT}
   */
  public void execute(Executor executor, Runnable task) {
    requireNonNull(executor, "executor");
    requireNonNull(task, "task");
    Token token = enter();
    try {
      executor.execute(
          () -> {
            try (token) {
              task.run();
            }
          });
    } catch (Throwable refused) {
      token.close();
      throw refused;
    }
  }

  /**
   * Counts a stage until it completes, fails or is cancelled. Stages that depend on it are not
   * counted, so track the last one of a chain.
   *
   * @param <S> the type of the stage
   * @param stage the work
   * @return the same stage
   * @throws IllegalStateException if the count is {@link #MAX_COUNT}
   */
  public <S extends CompletionStage<?>> S track(S stage) {
    requireNonNull(stage, "stage");
    Token token = enter();
    try {
      var unused = stage.whenComplete((result, failure) -> token.close());
    } catch (Throwable refused) {
      token.close();
      throw refused;
    }
    return stage;
  }

  /**
   * Blocks until the count reaches zero. This pins no virtual thread, and a {@code ForkJoinPool}
   * makes up for a worker that waits here.
   *
   * @throws InterruptedException if the thread is interrupted on entry, even at zero, or while it
   *     waits; an interrupt that races the zero may be left set instead
   */
  public void awaitBlocking() throws InterruptedException {
    BlockingWait.interruptibly(this, BlockingWait.FOREVER);
  }

  /**
   * Blocks as {@link #awaitBlocking()} does, for a limited time.
   *
   * @param timeout how long to wait; zero or less only polls
   * @return true if the count reached zero, false if the time ran out
   * @throws InterruptedException as for {@link #awaitBlocking()}
   */
  public boolean awaitBlocking(Duration timeout) throws InterruptedException {
    requireNonNull(timeout, "timeout");
    return BlockingWait.interruptibly(this, TimeUnit.NANOSECONDS.convert(timeout));
  }

  /** Blocks until the count reaches zero. An interrupt does not end the wait and is left set. */
  public void awaitUninterruptibly() {
    BlockingWait.uninterruptibly(this);
  }

  /**
   * Waits as a future. Its dependent stages run as {@link #onZero} actions do. Cancelling or
   * completing it, as {@code orTimeout} does, gives up this wait alone.
   *
   * @return a new future that completes at zero
   */
  public CompletableFuture<Void> toCompletableFuture() {
    CompletableFuture<Void> future = new CompletableFuture<>();
    Waiter waiter = enrol(() -> future.complete(null));
    if (waiter == null) {
      future.complete(null);
    } else {
      var unused = future.handle((result, failure) -> waiter.cancel());
    }
    return future;
  }

  /**
   * Runs an action once, at zero. It runs on this thread if the count is zero now, and otherwise on
   * a thread that takes the count there, after blocked threads have been woken. Actions run in no
   * particular order and hold up one another, so keep them short. What one throws goes to its
   * thread's uncaught-exception handler.
   *
   * <p>An action may call into any group. Inside more than 16 nested actions, those that one
   * releases run after it returns rather than inside it, so that a chain cannot overflow the stack.
   *
   * @param action what to run
   * @return a handle that gives up the wait
   */
  public Registration onZero(Runnable action) {
    requireNonNull(action, "action");
    if (enrol(action) instanceof Enrolment waiter) {
      return waiter;
    }
    Actions.run(action);
    return ALREADY_DUE;
  }

  /**
   * Describes the group for a log.
   *
   * @return text such as {@code WaitGroup[count=3]}
   */
  @Override
  public String toString() {
    return "WaitGroup[count=" + count() + "]";
  }

  /**
   * Lets a waiter be its own {@link Registration}.
   *
   * @hidden
   */
  @Override
  protected Waiter newWaiter(long ticket, Runnable action, @Nullable Waiter next) {
    return new Enrolment(this, ticket, action, next);
  }

  private static final class Enrolment extends Waiter implements Registration {
    Enrolment(WaitGroup group, long ticket, Runnable action, @Nullable Waiter next) {
      super(group, ticket, action, next);
    }
  }
}
