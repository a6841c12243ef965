package dev.waitgroup.reactor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** A {@code subscribeOn} after {@code track} keeps a source that waited off the freeing thread. */
class SubscribeOnTest extends Fixture {
  private final TaskGroup one = tasks.limitedTo(1);
  private final Task holder = one.enter("holder");
  private final Scheduler own = Schedulers.newSingle("own");
  private final Mono<String> tracked =
      TaskGroups.track(one, "waits", Mono.fromCallable(() -> Thread.currentThread().getName()));

  @AfterEach
  void dispose() {
    own.dispose();
  }

  @ParameterizedTest
  @ValueSource(strings = {"next", "far", "flux", "publishOn"})
  void sourceRunsOnAThreadOfTheLibrary(String shape) {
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
    assertThat(thread.join()).isEqualTo("waitgroup-starter");
  }

  @Test
  void publishOnAloneMovesNoSource() {
    var thread = tracked.publishOn(own).toFuture();
    holder.close();
    assertThat(thread.join()).isEqualTo(Thread.currentThread().getName());
  }

  @Test
  void subscribeOnBeyondAMergeMovesNoSource() {
    var thread =
        Flux.range(0, 1).hide().flatMap(item -> tracked).subscribeOn(own).single().toFuture();
    awaitTheWait();
    holder.close();
    assertThat(thread.join()).isEqualTo(Thread.currentThread().getName());
  }

  @Test
  void blockingSourcesCanWaitForOtherWorkOfTheirScheduler() {
    Scheduler elastic = Schedulers.newBoundedElastic(10, 100, "elastic", 60, true);
    CompletableFuture<Integer> proceed = new CompletableFuture<>();
    holder.close();
    TaskGroups.track(one, "first", Mono.fromCallable(proceed::get))
        .subscribeOn(elastic)
        .subscribe();
    await().pollInterval(Duration.ofMillis(1)).until(() -> proceed.getNumberOfDependents() == 1);
    Mono<Integer> blocking =
        Mono.fromCallable(() -> Mono.just(1).hide().subscribeOn(elastic).block());
    var second =
        TaskGroups.track(one, "second", blocking).subscribeOn(Schedulers.immediate()).toFuture();
    proceed.complete(0);
    assertThat(second).succeedsWithin(LONG).isEqualTo(1);
    elastic.dispose();
  }

  @Test
  void sourceStartsThoughItsSchedulersOnlyThreadWaitsForTheSameLimit() {
    var first = tracked.subscribeOn(own).toFuture();
    awaitTheWait();
    var second = Mono.fromCallable(() -> tracked.toFuture().get()).subscribeOn(own).toFuture();
    await().pollInterval(Duration.ofMillis(1)).until(() -> tasks.count() == 3);
    holder.close();
    assertThat(CompletableFuture.allOf(first, second)).succeedsWithin(LONG);
  }

  /** The scheduler has finished subscribing when it gets to a second job. */
  private void awaitTheWait() {
    await().pollInterval(Duration.ofMillis(1)).until(() -> tasks.count() == 2);
    Mono.just(1).hide().subscribeOn(own).block();
  }
}
