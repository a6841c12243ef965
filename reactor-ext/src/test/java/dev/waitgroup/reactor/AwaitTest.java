package dev.waitgroup.reactor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import dev.waitgroup.TaskGroup;
import dev.waitgroup.WaitGroup;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.openjdk.jol.info.GraphLayout;
import reactor.core.Scannable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;

class AwaitTest {
  private final WaitGroup group = new WaitGroup(1);
  private final Mono<Void> zero = WaitGroups.await(group);

  @Test
  void stateAtSubscriptionDecides() {
    group.done();
    assertThat(zero.toFuture()).isCompleted();
    Mono<Void> builtIdle = WaitGroups.await(group);
    group.add(1);
    var waiting = builtIdle.toFuture();
    assertThat(waiting).isNotDone();
    group.done();
    assertThat(waiting).isCompleted();
  }

  @Test
  void completesWithoutDemand() {
    StepVerifier.create(zero, 0).expectSubscription().then(group::done).verifyComplete();
  }

  @Test
  void repeatWaitsForEachRoundAfresh() {
    AtomicInteger rounds = new AtomicInteger();
    zero.doOnSuccess(
            nothing -> {
              rounds.incrementAndGet();
              group.add(1);
            })
        .repeat(2)
        .subscribe();
    for (int round = 0; round < 3; round++) {
      assertThat(rounds).hasValue(round);
      group.done();
    }
  }

  @Test
  void disposingInsideOnSubscribeRetainsAndSignalsNothing() {
    Probe<Void> busy =
        Probe.reacting(group::count, "subscribe", probe -> probe.subscription.cancel());
    zero.subscribe(busy);
    assertThat(GraphLayout.parseInstance(group).totalCount()).isOne();
    group.done();
    Probe<Void> idle =
        Probe.reacting(group::count, "subscribe", probe -> probe.subscription.cancel());
    zero.subscribe(idle);
    assertThat(busy.log).containsExactly("subscribe@1");
    assertThat(idle.log).containsExactly("subscribe@0");
  }

  @Test
  void disposingFromManyThreadsRetainsAndSignalsNothing() {
    var probes =
        Stream.generate(() -> zero.subscribeWith(new Probe<>(group::count))).limit(10_000).toList();
    Stream.generate(
            () ->
                CompletableFuture.runAsync(
                    () -> probes.forEach(probe -> probe.subscription.cancel()),
                    job -> new Thread(job).start()))
        .limit(4)
        .toList()
        .forEach(CompletableFuture::join);
    assertThat(GraphLayout.parseInstance(group).getClasses()).doesNotContain(Probe.class);
    group.done();
    assertThat(probes).allMatch(probe -> probe.log.size() == 1);
  }

  @Test
  void subscriptionCanBeScanned() {
    Probe<Void> probe = zero.subscribeWith(new Probe<>(group::count));
    Scannable scan = Scannable.from(probe.subscription);
    assertThat(scan.scanUnsafe(Scannable.Attr.ACTUAL)).isSameAs(probe);
    assertThat(scan.scan(Scannable.Attr.TERMINATED)).isFalse();
    group.done();
    assertThat(scan.scan(Scannable.Attr.TERMINATED)).isTrue();
    assertThat(scan.scan(Scannable.Attr.CANCELLED)).isFalse();
  }

  @Test
  void nullIsRefusedAtAssembly() {
    TaskGroup tasks = TaskGroup.create();
    assertThatNullPointerException().isThrownBy(() -> WaitGroups.await(null));
    assertThatNullPointerException().isThrownBy(() -> WaitGroups.track(null, Mono.empty()));
    assertThatNullPointerException().isThrownBy(() -> WaitGroups.track(group, (Mono<?>) null));
    assertThatNullPointerException().isThrownBy(() -> WaitGroups.track(group, (Flux<?>) null));
    assertThatNullPointerException().isThrownBy(() -> TaskGroups.await(null));
    assertThatNullPointerException().isThrownBy(() -> TaskGroups.track(null, "x", Flux.empty()));
    assertThatNullPointerException().isThrownBy(() -> TaskGroups.track(tasks, null, Flux.empty()));
  }
}
