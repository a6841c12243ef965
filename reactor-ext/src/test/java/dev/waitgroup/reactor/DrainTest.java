package dev.waitgroup.reactor;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import dev.waitgroup.DrainReport;
import dev.waitgroup.Task;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.test.StepVerifier;

/** A drain on Reactor's clock. */
class DrainTest extends Fixture {
  private static final Duration GRACE = Duration.ofSeconds(20);

  private final Mono<DrainReport> drain = TaskGroups.drain(tasks, GRACE, Duration.ofSeconds(5));

  @Test
  void taskThatEndsWithinTheGraceLeavesItClean() {
    StepVerifier.withVirtualTime(() -> drainAfterLaunching(19))
        .thenAwait(Duration.ofSeconds(19))
        .assertNext(report -> assertThat(report.isClean()).isTrue())
        .verifyComplete();
  }

  @Test
  void bothWaitsRunInVirtualTime() {
    tasks.enter("deaf");
    StepVerifier.withVirtualTime(() -> drainAfterLaunching(600))
        .expectSubscription()
        .expectNoEvent(Duration.ofSeconds(25))
        .assertNext(
            report -> assertThat(report.toString()).contains("1 cancelled", "1 abandoned [deaf"))
        .verifyComplete();
  }

  @Test
  void cancelsTasksThatKeepEveryParallelWorkerBusy() {
    Flux<Object> endless = Flux.generate(sink -> sink.next(1)).subscribeOn(Schedulers.parallel());
    for (int i = 0; i < Schedulers.DEFAULT_POOL_SIZE; i++) {
      TaskGroups.launch(tasks, "endless", endless);
    }
    try {
      DrainReport report = TaskGroups.drain(tasks, Duration.ofMillis(10), LONG).block(LONG);
      assertThat(report.cancelled()).isEqualTo(Schedulers.DEFAULT_POOL_SIZE);
    } finally {
      tasks.cancel();
    }
  }

  @Test
  void realTimeDoesNotEndAVirtualGrace() {
    tasks.enter("deaf");
    StepVerifier.withVirtualTime(() -> TaskGroups.drain(tasks, Duration.ofMillis(1), Duration.ZERO))
        .then(() -> new CompletableFuture<>().completeOnTimeout(0, 200, MILLISECONDS).join())
        .then(() -> assertThat(tasks.isCancelled()).isFalse())
        .thenAwait(GRACE)
        .expectNextCount(1)
        .verifyComplete();
  }

  @Test
  void isColdAndGoesOnWhenTheWaitIsGivenUp() {
    assertThat(tasks.isShutdown()).isFalse();
    StepVerifier.withVirtualTime(
            () -> drainAfterLaunching(600).timeout(Duration.ofSeconds(1), Mono.never()))
        .thenAwait(GRACE.minusSeconds(1))
        .then(() -> assertThat(tasks.count()).isOne())
        .thenAwait(Duration.ofSeconds(1))
        .then(() -> assertThat(tasks.count()).isZero())
        .thenCancel()
        .verify(LONG);
  }

  @Test
  void lastTaskEndingElsewhereDoesNotInterruptACancelAction() throws Exception {
    CompletableFuture<Boolean> interrupted = new CompletableFuture<>();
    Task task = tasks.enter("task");
    task.onCancel(
        () -> {
          CompletableFuture.runAsync(task::close, job -> new Thread(job).start()).join();
          interrupted.complete(Thread.interrupted());
        });
    TaskGroups.drain(tasks, Duration.ofMillis(100), LONG).block(LONG);
    assertThat(interrupted.get()).isFalse();
  }

  @Test
  void nullIsRefusedAtAssembly() {
    assertThatNullPointerException().isThrownBy(() -> TaskGroups.drain(null, GRACE, GRACE));
    assertThatNullPointerException().isThrownBy(() -> TaskGroups.drain(tasks, null, GRACE));
    assertThatNullPointerException().isThrownBy(() -> TaskGroups.drain(tasks, GRACE, null));
  }

  @Test
  void endlessGraceNeverRunsOutOnAClockThatHasMoved() {
    StepVerifier.withVirtualTime(
            () ->
                Mono.delay(GRACE)
                    .doOnNext(tick -> TaskGroups.launch(tasks, "slow", Mono.delay(GRACE)))
                    .then(TaskGroups.drain(tasks, ChronoUnit.FOREVER.getDuration(), GRACE)))
        .thenAwait(GRACE.multipliedBy(2))
        .assertNext(report -> assertThat(report.isClean()).isTrue())
        .verifyComplete();
  }

  private Mono<DrainReport> drainAfterLaunching(int seconds) {
    TaskGroups.launch(tasks, "task", Mono.delay(Duration.ofSeconds(seconds)));
    return drain;
  }
}
