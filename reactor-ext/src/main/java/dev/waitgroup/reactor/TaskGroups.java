package dev.waitgroup.reactor;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.TaskFailedException;
import dev.waitgroup.TaskGroup;
import java.util.concurrent.CancellationException;
import java.util.concurrent.RejectedExecutionException;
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
    return MonoAwait.create(tasks::onZero, tasks::failure);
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
    return MonoTrack.create(source, Lease.from(tasks, name));
  }

  /**
   * Makes each subscription to a {@code Flux} a task. After shutdown the subscriber gets a {@link
   * RejectedExecutionException} and the source is left alone. Cancelling the group cancels the
   * source and signals a {@link CancellationException}. An error from the source reaches the
   * subscriber as usual, and then fails a fail-fast group.
   *
   * <p>Put {@code retry} inside the source: outside, it would meet the refusal again and again.
   * Reactor does not say when work behind a {@code subscribeOn} has stopped, so a cancelled task
   * does not wait for that. Give blocking work to {@link TaskGroup#submit} instead.
   *
   * @param <T> the type of the elements
   * @param tasks the group that admits the task
   * @param name the name of the task
   * @param source the work
   * @return a {@code Flux} with the same signals, unless refused or cancelled
   */
  public static <T> Flux<T> track(TaskGroup tasks, String name, Flux<T> source) {
    return FluxTrack.create(source, Lease.from(tasks, name));
  }
}
