package dev.waitgroup.reactor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** A {@code subscribeOn} after {@code track} holds for a source that had to wait, too. */
class SubscribeOnTest extends Fixture {
  private final TaskGroup one = tasks.limitedTo(1);
  private final Task holder = one.enter("holder");
  private final Scheduler own = Schedulers.newSingle("own");
  private final Mono<String> tracked =
      TaskGroups.track(one, "waits", Mono.fromCallable(() -> Thread.currentThread().getName()));

  @AfterEach
  void dispose() {
    own.dispose();
    Schedulers.resetOnScheduleHook("hook");
  }

  @ParameterizedTest
  @ValueSource(strings = {"next", "far", "flux", "publishOn"})
  void sourceRunsOnTheScheduler(String shape) {
    Mono<String> chain =
        switch (shape) {
          case "next" -> tracked;
          case "far" ->
              tracked
                  .map(String::trim)
                  .timeout(LONG)
                  .retry(1)
                  .doFinally(signal -> {})
                  .contextWrite(context -> context.put("k", 1));
          case "flux" -> tracked.flux().filter(name -> true).timeout(LONG).single();

          default -> tracked.publishOn(Schedulers.parallel());
        };
    var thread = chain.subscribeOn(own).toFuture();
    awaitTheWait();
    holder.close();
    assertThat(thread.join()).startsWith("own");
  }

  @Test
  void publishOnAloneMovesNoSource() {
    var thread = tracked.publishOn(own).toFuture();
    holder.close();
    assertThat(thread.join()).isEqualTo(Thread.currentThread().getName());
  }

  @Test
  void innerSourceDoesNotQueueBehindAnOuterOneThatBlocks() {
    CompletableFuture<Void> blocks = new CompletableFuture<>();
    CompletableFuture<String> inner = new CompletableFuture<>();
    Mono<Integer> second =
        Mono.fromCallable(() -> blocks.complete(null) ? inner.get().length() : 0);
    var results =
        Flux.concat(Mono.just(1), second)
            .flatMap(item -> tracked.doOnNext(inner::complete))
            .subscribeOn(Schedulers.boundedElastic())
            .count()
            .toFuture();
    blocks.join();
    holder.close();
    assertThat(results).succeedsWithin(LONG).isEqualTo(2L);
  }

  @Test
  void blockingSourcesCanWaitForOtherWorkOfTheirScheduler() {
    Scheduler elastic = Schedulers.boundedElastic();
    Mono<Integer> blocking =
        Mono.fromCallable(() -> Mono.just(1).hide().subscribeOn(elastic).block());
    var results =
        Flux.range(0, 3)
            .flatMap(item -> TaskGroups.track(one, "job", blocking).subscribeOn(elastic))
            .count()
            .toFuture();
    await().pollInterval(Duration.ofMillis(1)).until(() -> tasks.count() == 4);
    holder.close();
    assertThat(results).succeedsWithin(LONG).isEqualTo(3L);
  }

  @Test
  void schedulerThatHasGoneFailsTheSourceAndFreesTheSlot() {
    var thread = tracked.subscribeOn(own).toFuture();
    awaitTheWait();
    own.dispose();
    holder.close();
    assertThatThrownBy(thread::join).hasCauseInstanceOf(RejectedExecutionException.class);
    assertThat(tasks.count()).isZero();
  }

  @Test
  void sourceDoesNotQueueBehindItsPartnerInAZip() {
    Mono<Integer> partner =
        Mono.fromCallable(() -> one.submit("partner", Runnable::run, () -> 2).get());
    var both = Mono.zip(tracked, partner).subscribeOn(Schedulers.boundedElastic()).toFuture();
    await().pollInterval(Duration.ofMillis(1)).until(() -> tasks.count() == 3);
    holder.close();
    assertThat(both).succeedsWithin(LONG);
  }

  @Test
  void hookThatThrowsAsTheSourceIsScheduledFailsItAndFreesTheSlot() {
    var thread = tracked.subscribeOn(own).toFuture();
    awaitTheWait();
    Schedulers.onScheduleHook(
        "hook",
        job -> {
          throw boom;
        });
    holder.close();
    assertThatThrownBy(thread::join).hasCause(boom);
    assertThat(tasks.count()).isZero();
  }

  @Test
  void cancelThatIsStillOnItsWayIsNoFailure() {
    Queue<Runnable> later = new ArrayDeque<>();
    tasks.onTaskEnd(task -> events.add(task.outcome().name()));
    var subscription =
        tracked.cancelOn(Schedulers.fromExecutor(later::add)).subscribeOn(own).subscribe();
    awaitTheWait();
    subscription.dispose();
    holder.close();
    later.forEach(Runnable::run);
    assertThat(tasks.count()).isZero();
    assertThat(events).doesNotContain("FAILED");
  }

  /** The scheduler has finished subscribing when it gets to a second job. */
  private void awaitTheWait() {
    await().pollInterval(Duration.ofMillis(1)).until(() -> tasks.count() == 2);
    Mono.just(1).hide().subscribeOn(own).block();
  }
}
