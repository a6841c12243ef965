package dev.waitgroup.reactor;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;
import reactor.test.publisher.TestPublisher;

/** Subscriptions under a limit. */
class LimitTest extends Fixture {
  private final TaskGroup one = tasks.limitedTo(1);
  private final Task holder = one.enter("holder");
  private final TestPublisher<Integer> source = TestPublisher.create();

  @Test
  void sourceIsSubscribedOnlyAtItsTurnAndGetsTheDemandSoFar() {
    StepVerifier.create(TaskGroups.track(one, "waiting", source.flux()), 2)
        .thenRequest(1)
        .then(source::assertWasNotSubscribed)
        .then(tasks::shutdown)
        .then(holder::close)
        .then(() -> source.assertMinRequested(3).assertMaxRequested(3).emit(1, 2, 3))
        .expectNext(1, 2, 3)
        .verifyComplete();
    assertThat(tasks.count()).isZero();
  }

  @Test
  void cancelEndsAWaitingSubscriptionUnsubscribed() {
    StepVerifier.create(TaskGroups.track(one, "waiting", source.flux()))
        .then(tasks::cancel)
        .verifyError(CancellationException.class);
    holder.close();
    source.assertWasNotSubscribed();
    assertThat(tasks.count()).isZero();
  }

  @Test
  void waitingSubscriptionsThatTimeOutLeaveTheWholeBudget() {
    StepVerifier.withVirtualTime(
            () -> TaskGroups.track(one, "waiting", source.mono()).timeout(LONG).retry(99))
        .thenAwait(Duration.ofDays(1))
        .verifyError(TimeoutException.class);
    holder.close();
    source.assertWasNotSubscribed();
    assertThat(one.tryEnter("free")).isNotNull();
  }

  @Test
  void synchronousSourceThatWaitedCanBeStoppedAndCountsUntilItReturns() {
    Flux<Integer> work =
        Flux.range(0, 1_000)
            .hide()
            .doOnNext(
                i -> {
                  tasks.cancel();
                  events.add("count " + tasks.count());
                });
    StepVerifier.create(TaskGroups.track(one, "waiting", work))
        .then(holder::close)
        .verifyError(CancellationException.class);
    assertThat(events).containsExactly("count 1");
  }

  @Test
  void fatalErrorOfASourceThatWaitedReachesItsSubscriber() {
    StepVerifier.create(
            TaskGroups.track(
                one,
                "waiting",
                Mono.fromCallable(
                    () -> {
                      throw new LinkageError();
                    })))
        .then(holder::close)
        .expectError(LinkageError.class)
        .verify(LONG);
    assertThat(one.tryEnter("free")).isNotNull();
  }

  @Test
  void longLineDoesNotDeepenTheStack() {
    AtomicInteger next = new AtomicInteger();
    IntStream.range(0, 20_000)
        .forEach(
            i ->
                TaskGroups.launch(
                    one, "task", Mono.fromRunnable(() -> next.compareAndSet(i, i + 1))));
    holder.close();
    assertThat(next).hasValue(20_000);
  }
}
