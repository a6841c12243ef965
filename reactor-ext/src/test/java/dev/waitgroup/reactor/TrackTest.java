package dev.waitgroup.reactor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waitgroup.WaitGroup;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.CoreSubscriber;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.test.StepVerifier;
import reactor.test.publisher.TestPublisher;

class TrackTest {
  private final WaitGroup group = new WaitGroup();
  private final Probe<Integer> probe = new Probe<>(group::count);
  private final RuntimeException boom = new IllegalArgumentException("boom");

  @Test
  void countsUntilTheSubscriberHasHadTheTerminalSignal() {
    WaitGroups.track(group, Mono.just(1)).subscribe(probe);
    WaitGroups.track(group, Flux.<Integer>error(boom)).subscribe(probe);
    assertThat(probe.log)
        .containsExactly(
            "subscribe@1", "next@1", "complete@1", "subscribe@1", "IllegalArgumentException@1");
    assertThat(group.count()).isZero();
  }

  @Test
  void eachSubscriptionCountsAndCancelCountsDownOnce() {
    TestPublisher<Integer> source = TestPublisher.create();
    Flux<Integer> tracked = WaitGroups.track(group, source.flux());
    assertThat(group.count()).isZero();
    tracked.subscribe(probe);
    Disposable other = tracked.subscribe();
    probe.subscription.cancel();
    probe.subscription.cancel();
    assertThat(group.count()).isOne();
    other.dispose();
    assertThat(group.count()).isZero();
    source.assertCancelled(2);
  }

  @Test
  void retryAndRepeatCountAfresh() {
    AtomicInteger attempts = new AtomicInteger();
    Mono<Boolean> flaky =
        Mono.defer(
            () -> attempts.incrementAndGet() < 3 ? Mono.error(boom) : Mono.just(group.count() > 0));
    StepVerifier.create(WaitGroups.track(group, flaky).retry().repeat(1))
        .expectNext(true, true)
        .verifyComplete();
    assertThat(group.count()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"subscribe", "next", "complete", "IllegalArgumentException"})
  void subscriberThatThrowsStillCountsDown(String signal) {
    Sinks.Many<Integer> source = Sinks.many().unicast().onBackpressureBuffer();
    Probe<Integer> throwing =
        Probe.reacting(
            group::count,
            signal,
            self -> {
              throw new AssertionError("subscriber");
            });
    assertThatThrownBy(
            () -> {
              WaitGroups.track(group, source.asFlux()).subscribe(throwing);
              source.tryEmitNext(1);
              (signal.equals("complete") ? source.tryEmitComplete() : source.tryEmitError(boom))
                  .orThrow();
            })
        .hasMessage("subscriber");
    assertThat(group.count()).isZero();
  }

  @Test
  void cancelDoesNotOvertakeAnElementInHand() {
    Sinks.Many<Integer> source = Sinks.many().unicast().onBackpressureBuffer();
    AtomicInteger afterCancel = new AtomicInteger();
    WaitGroups.track(group, source.asFlux())
        .subscribe(
            Probe.reacting(
                group::count,
                "next",
                self -> {
                  self.subscription.cancel();
                  afterCancel.set(group.count());
                }));
    source.tryEmitNext(1).orThrow();
    assertThat(afterCancel).hasValue(1);
    assertThat(group.count()).isZero();
  }

  @Test
  void sourceThatThrowsFromSubscribeIsHeardBeforeTheCountDrops() {
    WaitGroups.track(
            group,
            new Flux<Integer>() {
              @Override
              public void subscribe(CoreSubscriber<? super Integer> actual) {
                throw boom;
              }
            })
        .subscribe(probe);
    assertThat(probe.log).containsExactly("subscribe@1", "IllegalArgumentException@1");
    assertThat(group.count()).isZero();
  }

  @Test
  void elementAfterCancelGoesToTheDiscardHook() {
    TestPublisher<Integer> source =
        TestPublisher.createNoncompliant(TestPublisher.Violation.DEFER_CANCELLATION);
    List<Integer> discarded = new ArrayList<>();
    WaitGroups.track(group, source.flux())
        .doOnDiscard(Integer.class, discarded::add)
        .subscribe()
        .dispose();
    source.next(7);
    assertThat(discarded).containsExactly(7);
  }

  @Test
  void fullGroupIsAnErrorSignal() {
    group.add(WaitGroup.MAX_COUNT);
    StepVerifier.create(WaitGroups.track(group, Mono.just(1)))
        .verifyError(IllegalStateException.class);
  }
}
