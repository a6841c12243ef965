package dev.waitgroup.reactor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Future;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;
import reactor.util.context.Context;

/** A scope signals only when every task has ended, and succeeds only if nothing was lost. */
class ScopeTest extends Fixture {
  private final List<Task> open = new ArrayList<>();

  @Test
  void isColdAndHoldsItsValueUntilTheTasksHaveEnded() {
    Mono<TaskGroup> scope = TaskGroups.scope(group -> enter(group).thenReturn(group));
    assertThat(open).isEmpty();
    var first = scope.toFuture();
    var second = scope.toFuture();
    open.get(0).close();
    assertThat(first.join().tryEnter("late")).isNull();
    assertThat(second).isNotDone();
  }

  @Test
  void failureIsSignalledWhateverTheBodyMakesOfIt() {
    List<UnaryOperator<Mono<Object>>> reactions =
        List.of(
            work -> work,
            work -> work.onErrorReturn("ignored"),
            Mono::retry,
            work -> work.onErrorResume(error -> Mono.never()));
    for (var reaction : reactions) {
      StepVerifier.create(
              TaskGroups.scope(
                  group -> reaction.apply(TaskGroups.track(group, "broken", Mono.error(boom)))))
          .expectErrorSatisfies(
              thrown ->
                  assertThat(thrown).hasMessage("task 'broken' failed").hasNoSuppressedExceptions())
          .verify(LONG);
    }
  }

  @Test
  void cancelledGroupStopsTheBodyAndDiscardsItsValue() {
    var withValue =
        TaskGroups.scope(group -> enter(group).thenReturn("partial"))
            .doOnDiscard(String.class, events::add)
            .toFuture();
    var endless =
        TaskGroups.scope(
                group -> enter(group).then(Mono.never()).doOnCancel(() -> events.add("stopped")))
            .toFuture();
    open.forEach(task -> task.followUps().cancel());
    assertThat(List.of(withValue, endless)).noneMatch(Future::isDone);
    open.forEach(Task::close);
    assertThat(List.of(withValue, endless)).allMatch(Future::isCancelled);
    assertThat(events).containsExactly("stopped", "partial");
  }

  @Test
  void synchronousBodyIsStoppedToo() {
    StepVerifier.create(
            TaskGroups.scope(
                group ->
                    Flux.range(0, 1_000)
                        .doOnNext(
                            i -> {
                              events.add("element");
                              group.cancel();
                            })
                        .hide()
                        .then()))
        .verifyError(CancellationException.class);
    assertThat(events).hasSize(1);
  }

  @Test
  void bodysErrorCancelsTheTasksAndPassesThroughAfterThem() {
    var failing = TaskGroups.scope(group -> enter(group).then(Mono.error(boom))).toFuture();
    assertThat(open.get(0).isCancelled()).isTrue();
    assertThat(failing).isNotDone();
    open.get(0).close();
    assertThatThrownBy(failing::join).cause().isSameAs(boom);
    StepVerifier.create(
            TaskGroups.scope(
                group -> {
                  throw new LinkageError();
                }))
        .verifyError(LinkageError.class);
    StepVerifier.create(TaskGroups.scope(group -> null)).verifyError(NullPointerException.class);
    assertThatNullPointerException().isThrownBy(() -> TaskGroups.scope(null));
  }

  @Test
  void disposingCancelsTheTasksWithoutNoise() {
    TaskGroups.scope(group -> enter(group).then(TaskGroups.track(group, "tracked", Mono.never())))
        .subscribe()
        .dispose();
    assertThat(open.get(0).isCancelled()).isTrue();
    assertThat(open.get(0).followUps().count()).isOne();
    open.get(0).close();
  }

  @Test
  void failureThatItsSubscriberNoLongerWaitsForGoesToTheDroppedErrorHook() {
    Disposable scope =
        TaskGroups.scope(
                group -> enter(group).then(TaskGroups.track(group, "broken", Mono.error(boom))))
            .subscribe();
    scope.dispose();
    open.get(0).close();
    assertThat(dropped.remove(0)).hasCause(boom);
  }

  @Test
  void loserOfARaceIsNoLossAndTheContextReachesTheBody() {
    Mono<String> race =
        TaskGroups.scope(
            group ->
                Mono.firstWithSignal(
                    TaskGroups.track(group, "loser", Mono.never()),
                    TaskGroups.track(
                        group,
                        "winner",
                        Mono.deferContextual(context -> Mono.just(context.<String>get("user"))))));
    StepVerifier.create(race.contextWrite(Context.of("user", "ada")))
        .expectNext("ada")
        .verifyComplete();
  }

  private Mono<Void> enter(TaskGroup group) {
    open.add(group.enter("task"));
    return Mono.empty();
  }
}
