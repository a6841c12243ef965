package dev.waitgroup.manual;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.DrainReport;
import dev.waitgroup.EndedTask;
import dev.waitgroup.RunningTask;
import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import dev.waitgroup.reactor.TaskGroups;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The Java of the manual's page on services. DocsTest holds the page to it. */
class ServicesSnippetsTest {
  private final List<String> log = new CopyOnWriteArrayList<>();
  private final TaskGroup tasks = TaskGroup.create(failure -> {});
  private final Executor executor = work -> new Thread(work).start();

  @Test
  void secondStepOnAThreadIsAdmittedAndAwaited() {
    tasks.execute(
        "charge",
        executor,
        () -> {
          charge();
          TaskGroup.current().execute("receipt", executor, this::sendReceipt);
        });

    assertDrainsCleanly("charged", "receipt");
  }

  @Test
  void secondStepOfAPipelineIsAdmittedAndAwaited() {
    TaskGroups.launch(
        tasks,
        "charge",
        chargeAsync()
            .then(TaskGroups.current())
            .doOnNext(followUps -> TaskGroups.launch(followUps, "receipt", sendReceiptAsync())));

    assertDrainsCleanly("charged", "receipt");
  }

  @Test
  void secondStepOfAnEnteredTaskIsAdmittedAndAwaited() {
    try (Task request = tasks.enter("request")) {
      tasks.shutdown(); // May happen at any moment, on any thread.
      request.followUps().execute("receipt", executor, this::sendReceipt);
    }

    assertDrainsCleanly("receipt");
  }

  @Test
  void secondStepCanKeepTheLimitOfTheFirst() {
    TaskGroup limited = tasks.limitedTo(1);
    limited.execute(
        "charge",
        executor,
        () -> {
          charge();
          TaskGroup.current().limitedBy(limited).execute("receipt", executor, this::sendReceipt);
          log.add("waiting: " + tasks.running().stream().filter(RunningTask::isWaiting).count());
        });

    assertDrainsCleanly("charged", "waiting: 1", "receipt");
  }

  @Test
  void loopOnAThreadStopsAtOnce() {
    CountDownLatch stop = new CountDownLatch(1);
    tasks.onShutdown(stop::countDown);
    tasks.submit(
        "poll",
        executor,
        () -> {
          while (!stop.await(30, TimeUnit.SECONDS)) {
            poll();
          }
          return null;
        });

    assertDrainsCleanly();
  }

  @Test
  void loopInAPipelineStopsAtOnce() {
    TaskGroups.launch(
        tasks,
        "poll",
        Flux.interval(Duration.ofSeconds(30))
            .onBackpressureDrop()
            .takeUntilOther(TaskGroups.awaitShutdownRequest(tasks))
            .concatMap(tick -> pollAsync()));

    assertDrainsCleanly();
  }

  @Test
  void codeThatTakesAnExecutorIsAwaited() {
    CompletableFuture.runAsync(this::charge, tasks.executor("charge", executor));

    assertDrainsCleanly("charged");
  }

  @Test
  void listenerHearsOfLostWork() {
    tasks.onTaskEnd(
        task -> {
          if (task.outcome() != EndedTask.Outcome.SUCCEEDED) {
            log.add(task.name() + " " + task.outcome());
          }
        });

    tasks.enter("charge").close();
    tasks.enter("receipt").fail(new IOException("no paper"));
    assertThat(log).containsExactly("receipt FAILED");
  }

  @Test
  void holderOfAWaitIsNamed() throws InterruptedException {
    tasks.enter("forgotten");
    Duration patience = Duration.ZERO;

    if (!tasks.awaitBlocking(patience)) {
      tasks.running().forEach(task -> log.add("still running: " + task));
    }

    assertThat(log).singleElement().asString().matches("still running: forgotten \\(\\d+ ms\\)");
  }

  private void assertDrainsCleanly(String... done) {
    DrainReport report = tasks.drainBlocking(Duration.ofSeconds(20), Duration.ofSeconds(5));
    if (!report.isClean()) {
      log.add("work was lost: " + report);
    }
    assertThat(log).containsExactly(done);
  }

  /** Returns only once the drain has begun. */
  private void charge() {
    chargeAsync().block();
  }

  private Mono<Void> chargeAsync() {
    return TaskGroups.awaitShutdownRequest(tasks).doOnSuccess(nothing -> log.add("charged"));
  }

  private void sendReceipt() {
    sendReceiptAsync().block();
  }

  /** Takes long enough that a drain which did not wait for it would end first. */
  private Mono<Long> sendReceiptAsync() {
    return Mono.delay(Duration.ofMillis(20)).doOnNext(tick -> log.add("receipt"));
  }

  private void poll() {
    log.add("polled");
  }

  private Mono<Void> pollAsync() {
    return Mono.fromRunnable(this::poll);
  }
}
