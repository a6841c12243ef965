package dev.waitgroup.reactor;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.RunningTask;
import dev.waitgroup.TaskGroup;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.Subscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;
import reactor.test.publisher.TestPublisher;

class TaskGroupsTest {
  private final TaskGroup tasks = TaskGroup.failFast();
  private final Probe<Integer> probe = new Probe<>(tasks::count);
  private final TestPublisher<Integer> source =
      TestPublisher.createNoncompliant(TestPublisher.Violation.DEFER_CANCELLATION);
  private final RuntimeException boom = new IllegalArgumentException("boom");
  private final List<Throwable> dropped = new ArrayList<>();

  @BeforeEach
  void collectDroppedErrors() {
    Hooks.onErrorDropped(dropped::add);
  }

  @AfterEach
  void resetHook() {
    Hooks.resetOnErrorDropped();
  }

  @Test
  void refusalIsAnErrorSignalAndLeavesTheSourceAlone() {
    Mono<Integer> tracked = TaskGroups.track(tasks, "late", source.mono());
    tasks.shutdown();
    StepVerifier.create(tracked).verifyError(RejectedExecutionException.class);
    source.assertWasNotSubscribed();
  }

  @Test
  void cancelEndsTheSubscriptionWithOneSignalAndNoFailure() {
    TaskGroups.track(tasks, "stream", source.flux()).subscribe(probe);
    assertThat(tasks.running()).extracting(RunningTask::name).containsExactly("stream");
    tasks.cancel();
    source.assertCancelled();
    probe.subscription.cancel();
    source.next(1).error(boom);
    assertThat(probe.log).containsExactly("subscribe@1", "CancellationException@1");
    assertThat(dropped).containsExactly(boom);
    StepVerifier.create(TaskGroups.await(tasks)).verifyComplete();
  }

  @Test
  void cancellationSignalWaitsForAnElementInHand() {
    Probe<Integer> cancelling =
        Probe.reacting(
            tasks::count,
            "next",
            self -> {
              tasks.cancel();
              if (!self.log.contains("returned")) {
                self.log.add("returned");
                source.next(2);
              }
            });
    TaskGroups.track(tasks, "stream", source.flux()).subscribe(cancelling);
    source.next(1);
    assertThat(cancelling.log)
        .containsExactly("subscribe@1", "next@1", "returned", "CancellationException@1");
  }

  @Test
  void sourceCancelledBeforeItsOnSubscribeIsStopped() {
    Flux<Integer> racing =
        Flux.defer(
            () -> {
              tasks.cancel();
              return source.flux();
            });
    TaskGroups.track(tasks, "racing", racing).subscribe(probe);
    source.assertCancelled();
    assertThat(probe.log).containsExactly("subscribe@1", "CancellationException@1");
  }

  @Test
  void monoThatHasEmittedCompletesInstead() {
    TaskGroups.track(tasks, "value", Mono.fromDirect(source)).subscribe(probe);
    source.next(1);
    tasks.cancel();
    assertThat(probe.log).containsExactly("subscribe@1", "next@1", "complete@1");
  }

  @Test
  void sourceThatSubscribesLateIsCancelledOnArrival() {
    AtomicReference<Subscriber<? super Integer>> pending = new AtomicReference<>();
    TaskGroups.track(tasks, "late", Flux.<Integer>from(pending::set)).subscribe(probe);
    tasks.cancel();
    source.subscribe(pending.get());
    source.assertCancelled();
    assertThat(probe.log).containsExactly("subscribe@1", "CancellationException@1");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void synchronousWorkCountsUntilItReturns(boolean insideSubscribe) {
    AtomicInteger afterCancel = new AtomicInteger();
    Runnable work =
        () -> {
          tasks.cancel();
          afterCancel.set(tasks.count());
        };
    Flux<Object> working =
        insideSubscribe
            ? Flux.create(sink -> work.run())
            : Flux.generate(
                sink -> {
                  work.run();
                  sink.complete();
                });
    StepVerifier.create(TaskGroups.track(tasks, "work", working), 0)
        .thenRequest(1)
        .verifyError(CancellationException.class);
    assertThat(afterCancel).hasValue(1);
    assertThat(tasks.count()).isZero();
  }

  @Test
  void failureOfWorkThatWasAlreadyCancelledIsKept() {
    TaskGroups.track(
            tasks,
            "work",
            Mono.<Integer>defer(
                () -> {
                  tasks.cancel();
                  return Mono.error(boom);
                }))
        .subscribe(probe);
    assertThat(tasks.failure()).hasCause(boom);
  }

  @Test
  void errorReachesItsSubscriberThenCancelsSiblingsAndFailsTheWait() {
    var sibling = TaskGroups.track(tasks, "sibling", Mono.never()).toFuture();
    TaskGroups.track(tasks, "broken", source.flux()).subscribe(probe);
    StepVerifier.create(TaskGroups.await(tasks))
        .then(() -> source.error(boom))
        .verifyErrorSatisfies(
            thrown -> assertThat(thrown).hasMessage("task 'broken' failed").hasCause(boom));
    assertThat(probe.log).endsWith("IllegalArgumentException@2");
    assertThat(sibling).isCancelled();
  }

  @Test
  void inAServiceGroupAnErrorGoesToItsSubscriberAlone() {
    List<Throwable> heard = new ArrayList<>();
    TaskGroup service = TaskGroup.create(heard::add);
    StepVerifier.create(TaskGroups.track(service, "broken", Mono.error(boom)))
        .verifyErrorMessage("boom");
    StepVerifier.create(TaskGroups.await(service)).verifyComplete();
    assertThat(heard).isEmpty();
  }
}
