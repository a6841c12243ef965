package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A {@link WaitGroup} that knows its tasks: it can refuse new ones, name those still running,
 * cancel them and report their failures.
 *
 * <p>The waits are {@code WaitGroup}'s and end when no task is left, so call {@link #shutdown}
 * first to drain for good. Admission and shutdown are atomic: a task is either refused or awaited.
 * Any thread may make any call, and only {@code awaitBlocking} and {@code awaitUninterruptibly}
 * block. A null argument is a {@link NullPointerException}, thrown before anything is counted.
 */
public final class TaskGroup {
  final Roster roster;
  private final Consumer<? super TaskFailedException> handler;

  /** Null unless the group is fail-fast. */
  private final @Nullable Failures failures;

  /** Null unless this is a view made by {@link Task#followUps}. */
  private final @Nullable Task sponsor;

  private TaskGroup(
      Roster roster,
      Consumer<? super TaskFailedException> handler,
      @Nullable Failures failures,
      @Nullable Task sponsor) {
    this.roster = roster;
    this.handler = handler;
    this.failures = failures;
    this.sponsor = sponsor;
  }

  /**
   * Creates a group for a long-lived service, as {@link #create(Consumer)} does, with a handler
   * that logs to the {@link System.Logger} named {@code dev.waitgroup.TaskGroup}.
   *
   * @return an empty group
   */
  public static TaskGroup create() {
    return create(TaskGroup::log);
  }

  /**
   * Creates a group whose tasks fail alone. The failure of a submitted or entered task goes at once
   * to the handler, on the failing thread, before the task stops counting. Coroutines and
   * subscriptions fail in their usual way instead.
   *
   * @param handler hears of failures; what it throws goes to the uncaught-exception handler
   * @return an empty group
   */
  public static TaskGroup create(Consumer<? super TaskFailedException> handler) {
    return new TaskGroup(new Roster(), requireNonNull(handler, "handler"), null, null);
  }

  /**
   * Creates a group that its first failure {@linkplain #cancel cancels}. The waits still last until
   * every task has ended, and then throw {@link TaskFailedException}.
   *
   * @return an empty group
   */
  public static TaskGroup failFast() {
    return new TaskGroup(new Roster(), TaskGroup::log, new Failures(), null);
  }

  /**
   * Admits a task that the caller runs and ends.
   *
   * @param name what {@link #running} and failures call the task; need not be unique
   * @return the task, which counts until it is closed
   * @throws RejectedExecutionException after shutdown
   */
  public Task enter(String name) {
    Task task = tryEnter(name);
    if (task == null) {
      throw new RejectedExecutionException("task '" + name + "' refused: the group is shut down");
    }
    return task;
  }

  /**
   * Admits a task as {@link #enter} does, without throwing on refusal.
   *
   * @param name the name of the task
   * @return the task, or null after shutdown
   */
  public @Nullable Task tryEnter(String name) {
    // A task that held this view would keep its sponsor, and so a whole line of ancestors.
    Task task = new Task(sponsor == null ? this : sponsor.group, requireNonNull(name, "name"));
    return roster.admit(task, sponsor) ? task : null;
  }

  /**
   * Admits a task and runs it on an executor. The future completes before the task stops counting.
   *
   * <p>If the group or the future is cancelled, work that has not started never starts and stops
   * counting at once. Running work is interrupted, except by {@code cancel(false)}, and counts
   * until it returns. Its future then ends as cancelled, unless the work failed for another reason.
   * The interrupt never reaches the thread's next job.
   *
   * @param <T> the type of the result
   * @param name the name of the task
   * @param executor where to run it; if this throws, the task is undone and the exception passes
   * @param work the work
   * @return its outcome
   * @throws RejectedExecutionException after shutdown
   */
  public <T extends @Nullable Object> CompletableFuture<T> submit(
      String name, Executor executor, Callable<T> work) {
    requireNonNull(executor, "executor");
    requireNonNull(work, "work");
    Submission<T> submission = new Submission<>(enter(name), work);
    submission.start(executor);
    return submission;
  }

  /**
   * Refuses new tasks from now on, apart from {@linkplain Task#followUps follow-ups}. Running tasks
   * go on. Calling it again does nothing.
   */
  public void shutdown() {
    roster.shutDown();
  }

  /**
   * Refuses all new tasks and asks the running ones to stop: this thread interrupts, cancels or
   * disposes each. They count until they have really ended. Calling it again does nothing.
   */
  public void cancel() {
    roster.cancel().forEach(Task::cancel);
  }

  /**
   * Reads the count, which other threads may change at once.
   *
   * @return the number of unfinished tasks
   */
  public int count() {
    return roster.count();
  }

  /**
   * Lists the unfinished tasks. One that starts or ends during the call may be missing.
   *
   * @return an unmodifiable snapshot, oldest first
   */
  public List<RunningTask> running() {
    List<Task> tasks = roster.openTasks();
    // Order of admission breaks ties on a coarse clock.
    Collections.reverse(tasks);
    long now = System.nanoTime();
    return tasks.stream()
        .map(task -> task.snapshot(now))
        .sorted(Comparator.comparing(RunningTask::age).reversed())
        .toList();
  }

  /**
   * Says how the group treats failures. Code that adapts another kind of task needs this: failures
   * with a channel of their own are passed to {@link Task#fail} only in a fail-fast group.
   *
   * @return true if the group came from {@link #failFast}
   */
  public boolean isFailFast() {
    return failures != null;
  }

  /**
   * Returns what the waits throw, without waiting.
   *
   * @return the failure of a fail-fast group so far, or null; always null for other groups
   */
  public @Nullable TaskFailedException failure() {
    return failures == null ? null : failures.toException();
  }

  /**
   * Blocks until no task is left, as {@link WaitGroup#awaitBlocking()} does.
   *
   * @throws InterruptedException if the thread is interrupted; the tasks go on
   * @throws TaskFailedException if a task of a fail-fast group failed
   */
  public void awaitBlocking() throws InterruptedException {
    roster.gate().awaitBlocking();
    throwFailure();
  }

  /**
   * Blocks until no task is left, for a limited time.
   *
   * @param timeout how long to wait; zero or less only polls
   * @return true if no task is left, false if the time ran out, even after a failure
   * @throws InterruptedException if the thread is interrupted; the tasks go on
   * @throws TaskFailedException if no task is left and one of a fail-fast group failed
   */
  public boolean awaitBlocking(Duration timeout) throws InterruptedException {
    boolean ended = roster.gate().awaitBlocking(timeout);
    if (ended) {
      throwFailure();
    }
    return ended;
  }

  /**
   * Blocks until no task is left. An interrupt does not end the wait and is left set.
   *
   * @throws TaskFailedException if a task of a fail-fast group failed
   */
  public void awaitUninterruptibly() {
    roster.gate().awaitUninterruptibly();
    throwFailure();
  }

  /**
   * Waits as a future. Cancelling it gives up this wait and leaves the tasks alone.
   *
   * @return a new future that completes when no task is left, with the {@link #failure} if any
   */
  public CompletableFuture<Void> toCompletableFuture() {
    CompletableFuture<Void> future = new CompletableFuture<>();
    CompletableFuture<Void> zero = roster.gate().toCompletableFuture();
    var unusedEnding = zero.thenRun(() -> end(future));
    var unusedLeaving = future.handle((result, failure) -> zero.cancel(false));
    return future;
  }

  /**
   * Runs an action when no task is left, as {@link WaitGroup#onZero} does. It runs after a failure
   * too, and can ask {@link #failure}.
   *
   * @param action what to run
   * @return a handle that gives up the wait
   */
  public Registration onZero(Runnable action) {
    return roster.gate().onZero(action);
  }

  /**
   * Describes the group for a log.
   *
   * @return text such as {@code TaskGroup[count=3]}
   */
  @Override
  public String toString() {
    return "TaskGroup[count=" + count() + "]";
  }

  TaskGroup sponsoredBy(Task task) {
    return new TaskGroup(roster, handler, failures, task);
  }

  /** Deals with the failure of a task that is still counted. */
  void report(String name, Throwable cause) {
    if (failures == null) {
      tellHandler(name, cause);
    } else {
      failures.record(name, cause);
      cancel();
    }
  }

  void tellHandler(String name, Throwable cause) {
    Actions.runGuarded(() -> handler.accept(new TaskFailedException(name, cause)));
  }

  private void end(CompletableFuture<Void> future) {
    TaskFailedException failure = failure();
    if (failure == null) {
      future.complete(null);
    } else {
      future.completeExceptionally(failure);
    }
  }

  private void throwFailure() {
    TaskFailedException failure = failure();
    if (failure != null) {
      throw failure;
    }
  }

  private static void log(TaskFailedException failure) {
    System.getLogger(TaskGroup.class.getName())
        .log(System.Logger.Level.ERROR, failure::getMessage, failure);
  }
}
