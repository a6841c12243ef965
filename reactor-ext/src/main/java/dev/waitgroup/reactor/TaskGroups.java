package dev.waitgroup.reactor;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.DrainReport;
import dev.waitgroup.Task;
import dev.waitgroup.TaskFailedException;
import dev.waitgroup.TaskGroup;
import dev.waitgroup.TaskScope;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Waits for a {@link TaskGroup} and makes subscriptions its tasks. Threading, coldness and counting
 * are as in {@link WaitGroups}.
 */
public final class TaskGroups {
  private TaskGroups() {}

  /**
   * Waits until no task is left. Disposing gives up this wait and cancels no task.
   *
   * @param tasks the group to wait for
   * @return a {@code Mono} that then completes empty, or signals the {@link TaskFailedException} of
   *     a fail-fast group
   */
  public static Mono<Void> await(TaskGroup tasks) {
    requireNonNull(tasks, "tasks");
    return MonoAwait.create(() -> tasks.count() == 0, tasks::onZero, () -> failureIfIdle(tasks));
  }

  /**
   * Waits until the group is shut down or cancelled: the soft stop, for {@code takeUntilOther}.
   *
   * @param tasks the group to watch
   * @return a {@code Mono} that then completes empty, as a {@link TaskGroup#onShutdown} action
   */
  public static Mono<Void> awaitShutdownRequest(TaskGroup tasks) {
    requireNonNull(tasks, "tasks");
    return MonoAwait.create(tasks::isShutdown, tasks::onShutdown, () -> null);
  }

  /**
   * Drains the group for each subscription, as {@link TaskGroup#drainBlocking} does, and keeps time
   * as {@link Mono#delay} does, so that virtual time works. Shutdown actions run on the subscribing
   * thread. Tasks are cancelled on the parallel scheduler, so a cancel action that blocks makes the
   * drain late. Disposing gives up the wait, and does not stop the drain.
   *
   * @param tasks the group to stop
   * @param grace how long tasks may take to finish; zero or less does not wait
   * @param afterCancel how long they may then take to stop
   * @return a {@code Mono} of what was lost during the drain; no failure is signalled
   */
  public static Mono<DrainReport> drain(TaskGroup tasks, Duration grace, Duration afterCancel) {
    requireNonNull(tasks, "tasks");
    requireNonNull(grace, "grace");
    requireNonNull(afterCancel, "afterCancel");
    return Mono.fromFuture(
        () -> tasks.drainAsync(grace, afterCancel, Alarm::set), /* suppressCancel= */ true);
  }

  /**
   * Runs a scope for each subscription, by the rules of {@link TaskScope}. It signals only when
   * every task has ended, on the thread that ended the last. The body's own error is signalled as
   * it is. Disposing cancels the body and the tasks, but Reactor offers no way to wait for them.
   *
   * @param <T> the type of the value
   * @param body starts tasks in the scope's group; it is cancelled if the group is
   * @return a {@code Mono} with the body's value if nothing was lost, and otherwise an error
   */
  public static <T> Mono<T> scope(Function<? super TaskGroup, ? extends Mono<T>> body) {
    return MonoScope.create(requireNonNull(body, "body"));
  }

  /**
   * Gives a tracked or launched source the view through which it starts follow-up work.
   *
   * @return a {@code Mono} of the {@link Task#followUps} of the nearest task downstream, found in
   *     the {@code Context}; an {@link IllegalStateException} signal if there is none
   */
  public static Mono<TaskGroup> current() {
    return Mono.deferContextual(context -> Mono.just(TaskLease.followUpsIn(context)));
  }

  /**
   * Subscribes to a source as a task that nobody waits for, and ignores its elements. Its error
   * goes to the group's handler, or fails a fail-fast group. A cancellation is silent.
   *
   * @param tasks the group that admits the task
   * @param name the name of the task
   * @param source the work, subscribed on this thread unless it must wait for a slot
   * @return a handle that cancels the task
   * @throws RejectedExecutionException if the group refuses the task
   */
  public static Disposable launch(TaskGroup tasks, String name, Publisher<?> source) {
    requireNonNull(tasks, "tasks");
    return Launched.launch(tasks, name, requireNonNull(source, "source"));
  }

  /**
   * Makes each subscription to a {@code Mono} a task, as {@link #track(TaskGroup, String, Flux)}
   * does. One that has already emitted its value completes normally when the group is cancelled.
   *
   * @param <T> the type of the value
   * @param tasks the group that admits the task
   * @param name the name of the task
   * @param source the work
   * @return a {@code Mono} with the same signals, unless refused or cancelled
   */
  public static <T> Mono<T> track(TaskGroup tasks, String name, Mono<T> source) {
    return MonoTrack.create(source, leases(tasks, name));
  }

  /**
   * Makes each subscription to a {@code Flux} a task. After shutdown the subscriber gets a {@link
   * RejectedExecutionException} and the source is left alone. Cancelling the group cancels the
   * source and signals a {@link CancellationException}. An error from the source reaches the
   * subscriber as usual, and then fails a fail-fast group.
   *
   * <p>Under a limit, the source is not subscribed before its turn. Put {@code retry} inside the
   * source: outside, it meets the refusal again and again, and is slowed down for that.
   *
   * <p>A cancelled task ends when the source's {@code cancel} has returned. Reactor does not say
   * when work on another thread has stopped, so give blocking work to {@link TaskGroup#submit}.
   *
   * @param <T> the type of the elements
   * @param tasks the group that admits the task
   * @param name the name of the task
   * @param source the work
   * @return a {@code Flux} with the same signals, unless refused or cancelled
   */
  public static <T> Flux<T> track(TaskGroup tasks, String name, Flux<T> source) {
    return FluxTrack.create(source, leases(tasks, name));
  }

  private static Supplier<Lease> leases(TaskGroup tasks, String name) {
    requireNonNull(tasks, "tasks");
    requireNonNull(name, "name");
    return () -> new TaskLease(tasks, name, /* observed= */ true);
  }

  /** A failure beside open tasks came after the zero that ended the wait. */
  private static @Nullable Throwable failureIfIdle(TaskGroup tasks) {
    Throwable failure = tasks.failure();
    return failure != null && tasks.count() == 0 ? failure : null;
  }
}
