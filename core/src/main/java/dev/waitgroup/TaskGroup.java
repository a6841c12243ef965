package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.internal.limiting.Budget;
import dev.waitgroup.internal.limiting.Slot;
import dev.waitgroup.internal.threads.Carriers;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A {@link WaitGroup} that knows its tasks: it can limit them, refuse new ones, name those still
 * running, cancel them and report their failures. To run a batch, start at {@link TaskScope}. To
 * stop a service, call {@link #drainBlocking}.
 *
 * <p>A task is <i>asked to stop</i> when the group is cancelled, or its own future, job or
 * subscription is. If it then returns, or answers with a cancellation, an interruption or this
 * group's refusal, in any wrapping, it ends as cancelled. Whatever else it throws is a failure. The
 * exception is a {@code CancellationException} that nobody asked for, which outside a scope is only
 * logged as a warning.
 *
 * <p>The waits are {@code WaitGroup}'s and end when no task is left. Admission and shutdown are
 * atomic: a task is either refused or awaited. Any thread may make any call, and only {@code
 * awaitBlocking}, {@code awaitUninterruptibly} and {@code drainBlocking} block. A null argument is
 * a {@link NullPointerException}, thrown before anything is counted.
 */
public final class TaskGroup {
  final Admission admission;
  private final Supervisor supervisor;

  /** {@code stopBody} is null unless the group belongs to a scope. */
  TaskGroup(
      Consumer<? super TaskFailedException> handler,
      boolean failFast,
      @Nullable Runnable stopBody) {
    this.supervisor = new Supervisor(this, handler, failFast, stopBody);
    this.admission = new Admission(supervisor, null, null);
  }

  private TaskGroup(Supervisor supervisor, @Nullable Member sponsor, @Nullable Budget budget) {
    this.supervisor = supervisor;
    this.admission = new Admission(supervisor, sponsor, budget);
  }

  // Creating a group.

  /**
   * Creates a group for a long-lived service, as {@link #create(Consumer)} does, with a handler
   * that logs to the {@link System.Logger} named {@code dev.waitgroup.TaskGroup}.
   *
   * @return an empty group
   */
  public static TaskGroup create() {
    return create(Audience::log);
  }

  /**
   * Creates a group whose tasks fail alone. The failure of a submitted or entered task goes at once
   * to the handler, on the failing thread, before the task stops counting. Coroutines and tracked
   * subscriptions fail in their usual way instead. The handler also hears of errors in the clean-up
   * of any cancelled task.
   *
   * @param handler hears of failures; what it throws goes to the uncaught-exception handler
   * @return an empty group
   */
  public static TaskGroup create(Consumer<? super TaskFailedException> handler) {
    requireNonNull(handler, "handler");
    return new TaskGroup(handler, /* failFast= */ false, null);
  }

  /**
   * Creates a group that its first failure {@linkplain #cancel cancels}. That failure is the cause
   * of each cancellation and refusal that follows. The waits still last until every task has ended,
   * and then throw {@link TaskFailedException}.
   *
   * @return an empty group
   */
  public static TaskGroup failFast() {
    return new TaskGroup(Audience::log, /* failFast= */ true, null);
  }

  // Starting tasks.

  /**
   * Admits a task that the caller runs and ends.
   *
   * @param name what {@link #running} and failures call the task; need not be unique
   * @return the task, which counts until it is closed
   * @throws RejectedExecutionException after shutdown, or under a limit with no slot free
   */
  public Task enter(String name) {
    Task task = new Task(supervisor, name);
    admission.admit(task, Slot.Kind.CANNOT_WAIT);
    return task;
  }

  /**
   * Admits a task as {@link #enter} does, without throwing on refusal.
   *
   * @param name the name of the task
   * @return the task, or null if it is refused
   */
  public @Nullable Task tryEnter(String name) {
    Task task = new Task(supervisor, name);
    return admission.tryAdmit(task) ? task : null;
  }

  /**
   * Admits a task and runs it on an executor. The future completes before the task stops counting.
   *
   * <p>If the group or the future is cancelled, work that has not started never starts and stops
   * counting at once. Running work is interrupted, except by {@code cancel(false)}, and counts
   * until it returns. Its future then ends as cancelled, with what the work threw as suppressed,
   * unless the work failed for another reason. The interrupt never reaches the thread's next job.
   * On the submitter's own thread it is left set if it cannot be told from one that a {@link
   * Task#onCancel} action of that thread may have sent.
   *
   * <p>After the future has been failed from outside, as by {@code orTimeout}, work that has not
   * started never starts, and {@code cancel(true)} still interrupts work that has.
   *
   * @param <T> the type of the result
   * @param name the name of the task
   * @param executor where to run it; if this throws, the task is undone and the exception passes,
   *     but a task that had to {@linkplain #limitedTo(int) wait} fails with it
   * @param work the work
   * @return its outcome
   * @throws RejectedExecutionException after shutdown, or past the bound on waiting tasks
   */
  public <T extends @Nullable Object> CompletableFuture<T> submit(
      String name, Executor executor, Callable<T> work) {
    return TaskFuture.launch(
        admission, name, new Execution<T>(executor, work, /* alwaysRuns= */ false));
  }

  /**
   * Admits a task that lasts until a stage completes, for clients such as {@code
   * HttpClient.sendAsync}. Its future is as that of {@link #submit}. Cancelling the task cancels
   * the stage if that is a {@code Future}, so return the client's own and not a dependent stage.
   *
   * @param <T> the type of the result
   * @param name the name of the task
   * @param start begins the work without blocking, on this thread or, after a wait, on the
   *     library's; if it throws or returns null, the task fails
   * @return its outcome
   * @throws RejectedExecutionException after shutdown, or past the bound on waiting tasks
   */
  public <T extends @Nullable Object> CompletableFuture<T> submitStage(
      String name, Callable<? extends CompletionStage<T>> start) {
    return TaskFuture.launch(admission, name, new StageTask<T>(start));
  }

  /**
   * Runs a task as {@link #submit} does, with no future. Its failure goes to the group.
   *
   * @param name the name of the task
   * @param executor where to run it
   * @param work the work
   * @throws RejectedExecutionException after shutdown, or past the bound on waiting tasks
   */
  public void execute(String name, Executor executor, Runnable work) {
    execute(name, executor, work, /* alwaysRuns= */ false);
  }

  /**
   * Returns an executor that makes each job a task, as {@link #execute} does, for code that takes
   * an {@code Executor}. Someone may be waiting on a future inside a job, so a job that was
   * accepted always runs, with its thread interrupted if the group has been cancelled. One that
   * waited for a slot and is then refused for good runs interrupted on a thread of the library, and
   * counts as failed. The group cannot see a failure that such a future swallows.
   *
   * @param name the name of each task
   * @param delegate where to run them
   * @return the executor
   */
  public Executor executor(String name, Executor delegate) {
    requireNonNull(name, "name");
    requireNonNull(delegate, "delegate");
    return work -> execute(name, delegate, work, /* alwaysRuns= */ true);
  }

  // Views.

  /**
   * Returns the view through which the calling task starts its follow-up work.
   *
   * @return the {@link Task#followUps} of the task whose work this thread is running
   * @throws IllegalStateException outside work given to {@link #submit}, {@link #submitStage},
   *     {@link #execute}, {@link #executor} or a batch of {@link TaskScope}
   */
  public static TaskGroup current() {
    Driver driver = Driver.current();
    if (driver == null) {
      throw new IllegalStateException("this thread is not running a task of a TaskGroup");
    }
    return followUpsOf(driver.group(), driver.task());
  }

  /**
   * Returns a view with a budget of its own, which tasks of every kind share. A task is admitted
   * and counted at once, and starts, first in first out, when a slot is free. It holds the slot
   * until it has really ended. Waiting tasks survive {@link #shutdown}, and {@link #cancel} ends
   * them unstarted. A limit on a limited view obeys both. In all else the view is the group.
   *
   * <p>Executor work or a stage that waited is started by a thread of the library, which has no
   * thread-locals but those that {@link #carryContext} carries. Only a limit that a single thread
   * has ever touched starts its tasks on that thread. An executor that can run the limit's worth at
   * once is enough: if it refuses within a second of a worker's end, the task waits and is offered
   * again.
   *
   * @param running how many tasks of the view may run at once
   * @return the view; keep it, as each call makes a new budget
   * @throws IllegalArgumentException if that is below one
   */
  public TaskGroup limitedTo(int running) {
    return limitedTo(running, Budget.UNBOUNDED);
  }

  /**
   * Returns a view as {@link #limitedTo(int)} does, which refuses a task while it has {@code
   * running + waiting} unfinished ones.
   *
   * @param running how many tasks of the view may run at once
   * @param waiting how many more may wait for a slot
   * @return the view
   * @throws IllegalArgumentException if {@code running} is below one or {@code waiting} below zero
   */
  public TaskGroup limitedTo(int running, int waiting) {
    Budget budget = new Budget(running, waiting, admission.budget());
    return new TaskGroup(supervisor, admission.sponsor(), budget);
  }

  /**
   * Returns this view under the limit of another, with which it shares slots, line and bound. The
   * other may belong to any group. So follow-ups can keep a limit, as {@code
   * TaskGroup.current().limitedBy(limited)}, and the scopes of many requests can share one.
   *
   * @param other a view that came from {@link #limitedTo(int)}
   * @return a view that counts, admits and cancels as this one does
   * @throws IllegalArgumentException if the other view has no limit, or this one has one
   */
  public TaskGroup limitedBy(TaskGroup other) {
    Budget budget = requireNonNull(other, "other").admission.budget();
    if (budget == null) {
      throw new IllegalArgumentException("the other view has no limit; pass one from limitedTo");
    }
    if (admission.budget() != null) {
      throw new IllegalArgumentException("this view has a limit already");
    }
    return new TaskGroup(supervisor, admission.sponsor(), budget);
  }

  /**
   * Registers, for the whole process, a way to carry thread-locals to work that another thread
   * starts: a task that has to wait under a {@linkplain #limitedTo(int) limit}, and the items of a
   * {@link TaskScope} batch that has no executor.
   *
   * <p>The carrier is applied once for each such task, on the submitter's thread, where it captures
   * the context. What it returns must set that context, run the job before it returns, and restore
   * what it found. The executor, the handler and the listeners then see what they would have seen
   * without a limit. If a carrier throws or skips the job, the task fails.
   *
   * @param carrier wraps a job, as {@code job -> Context.current().wrap(job)} does for
   *     OpenTelemetry
   * @return a handle that removes the carrier; tasks that wait already keep what it captured
   */
  public static Registration carryContext(UnaryOperator<Runnable> carrier) {
    Runnable remove = Carriers.add(requireNonNull(carrier, "carrier"));
    return () -> {
      remove.run();
      return true;
    };
  }

  /**
   * Waits until a task given to this view would not have to wait, because a slot is free or because
   * it would be refused. This reserves nothing. Dependent stages run as waiting executor work
   * starts: on a thread of the library, or one that is blocked on the future, with what {@link
   * #carryContext} carries.
   *
   * @return a new future; cancelling it gives up the wait
   */
  public CompletableFuture<Void> whenVacant() {
    return Vacancy.await(admission);
  }

  /**
   * Tells a view from its group.
   *
   * @return the group that this is a view of, or this if it is none
   */
  public TaskGroup root() {
    return (TaskGroup) supervisor.front;
  }

  // Waiting.

  /**
   * Blocks until no task is left, as {@link WaitGroup#awaitBlocking()} does.
   *
   * @throws InterruptedException if the thread is interrupted; the tasks go on
   * @throws TaskFailedException if a task of a fail-fast group failed
   */
  public void awaitBlocking() throws InterruptedException {
    supervisor.idle().awaitBlocking();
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
    boolean ended = supervisor.idle().awaitBlocking(timeout);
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
    supervisor.idle().awaitUninterruptibly();
    throwFailure();
  }

  /**
   * Waits as a future. Cancelling it gives up this wait and leaves the tasks alone.
   *
   * @return a new future that completes when no task is left, with the {@link #failure} if any
   */
  public CompletableFuture<Void> toCompletableFuture() {
    CompletableFuture<Void> future = new CompletableFuture<>();
    CompletableFuture<Void> zero = supervisor.idle().toCompletableFuture();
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
    return supervisor.idle().onZero(action);
  }

  // Stopping.

  /**
   * Stops the group: shuts it down and waits; if tasks remain, cancels them and waits again. It
   * ends on time whatever shutdown and cancel actions do, as those run on a thread of the library.
   * An interrupt ends the grace early and stays set. Any number of drains may overlap.
   *
   * @param grace how long tasks may take to finish; zero or less does not wait
   * @param afterCancel how long they may then take to stop
   * @return what was lost during the drain; no failure is thrown
   */
  public DrainReport drainBlocking(Duration grace, Duration afterCancel) {
    return new Drain(supervisor, grace, afterCancel).blocking();
  }

  /**
   * Drains as {@link #drainBlocking} does, and holds no thread while it waits. Shutdown actions run
   * on this thread. Cancelling the future does not stop the drain.
   *
   * @param grace how long tasks may take to finish; zero or less does not wait
   * @param afterCancel how long they may then take to stop
   * @return the report, completed by the thread that ends the last task or by one of the library
   */
  public CompletableFuture<DrainReport> drainAsync(Duration grace, Duration afterCancel) {
    return new Drain(supervisor, grace, afterCancel).async();
  }

  /**
   * Drains as {@link #drainAsync(Duration, Duration)} does, on another clock. This is the hook for
   * adapters whose time may be virtual; applications do not need it. Tasks are cancelled on the
   * timer's thread, so a cancel action that blocks makes the drain late.
   *
   * @param grace how long tasks may take to finish; zero or less does not wait
   * @param afterCancel how long they may then take to stop
   * @param timer runs an action after a delay, unless the handle that it returns is cancelled; if
   *     it throws, the library's own clock takes its place
   * @return the report, completed by the thread that ends the last task or by the timer's
   */
  public CompletableFuture<DrainReport> drainAsync(
      Duration grace, Duration afterCancel, BiFunction<Duration, Runnable, Registration> timer) {
    requireNonNull(timer, "timer");
    return new Drain(supervisor, grace, afterCancel).async(timer, Runnable::run);
  }

  /**
   * Refuses new tasks from now on, apart from {@linkplain Task#followUps follow-ups}. Running tasks
   * go on. Calling it again does nothing.
   */
  public void shutdown() {
    supervisor.shutDown();
  }

  /**
   * Refuses all new tasks and asks the running ones to stop: this thread interrupts, cancels or
   * disposes each, and only then completes their futures and signals their subscribers. They count
   * until they have really ended. Calling it again does nothing.
   *
   * <p>If a dependent stage or a shutdown action blocks this thread on a {@code CompletableFuture}
   * for a second, another thread completes the remaining futures.
   */
  public void cancel() {
    supervisor.cancel();
  }

  /**
   * Runs an action once, when the group is shut down or cancelled, or now if it has been. This is
   * the soft stop, for a loop that would otherwise use up a drain's grace. The action runs as an
   * {@link #onZero} action does.
   *
   * @param action what to run
   * @return a handle that withdraws the action
   */
  public Registration onShutdown(Runnable action) {
    return supervisor.onShutdown(requireNonNull(action, "action"));
  }

  /**
   * Says whether the group has begun to stop.
   *
   * @return true once it has been shut down or cancelled
   */
  public boolean isShutdown() {
    return supervisor.isShutDown();
  }

  /**
   * Says whether tasks should stop.
   *
   * @return true once the group has been cancelled
   */
  public boolean isCancelled() {
    return supervisor.isCancelled();
  }

  // Watching.

  /**
   * Reads the count, which other threads may change at once.
   *
   * @return the number of unfinished tasks
   */
  public int count() {
    return supervisor.count();
  }

  /**
   * Lists the unfinished tasks, those that wait for a slot included. One that starts or ends during
   * the call may be missing.
   *
   * @return an unmodifiable snapshot, oldest first
   */
  public List<RunningTask> running() {
    return supervisor.running();
  }

  /**
   * Adds a listener that hears once of each task that ends or is refused, in every world. It runs
   * on the thread that ends the task, before the task stops counting, so keep it short. What it
   * throws goes to that thread's uncaught-exception handler.
   *
   * @param listener what to tell
   * @return a handle that removes the listener, though it may yet hear of a task that is ending
   */
  public Registration onTaskEnd(Consumer<? super EndedTask> listener) {
    return supervisor.audience.listen(requireNonNull(listener, "listener"));
  }

  /**
   * Says how the group treats failures.
   *
   * @return true if the group came from {@link #failFast} or belongs to a scope
   */
  public boolean isFailFast() {
    return supervisor.failures != null;
  }

  /**
   * Returns what the waits throw once no task is left, without waiting.
   *
   * @return the failure of a fail-fast group so far, or null; always null for other groups
   */
  public @Nullable TaskFailedException failure() {
    return supervisor.failure();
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

  static TaskGroup followUpsOf(Supervisor group, Member task) {
    return new TaskGroup(group, task, null);
  }

  private void execute(String name, Executor executor, Runnable work, boolean alwaysRuns) {
    Callable<Object> callable = Executors.callable(requireNonNull(work, "work"));
    new Execution<>(executor, callable, alwaysRuns).launch(admission, name, null);
  }

  private void end(CompletableFuture<Void> future) {
    TaskFailedException failure = supervisor.failureIfIdle();
    if (failure == null) {
      future.complete(null);
    } else {
      future.completeExceptionally(failure);
    }
  }

  private void throwFailure() {
    TaskFailedException failure = supervisor.failureIfIdle();
    if (failure != null) {
      throw failure;
    }
  }
}
