package dev.waitgroup.manual;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waitgroup.RunningTask;
import dev.waitgroup.TaskGroup;
import dev.waitgroup.TaskScope;
import dev.waitgroup.reactor.TaskGroups;
import java.io.Closeable;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;
import reactor.test.StepVerifier;

/** The Java of the manual's pages on batches and clean-up. DocsTest holds the pages to it. */
class BatchSnippetsTest {
  private final ExecutorService executor = Executors.newCachedThreadPool();
  private final List<String> urls = List.of("a", "b", "c");
  private final List<String> log = new CopyOnWriteArrayList<>();
  private final CompletableFuture<Void> connecting = new CompletableFuture<>();
  private final Sinks.Empty<Void> rolledBack = Sinks.empty();

  @AfterEach
  void stopExecutor() {
    executor.shutdownNow();
  }

  @Test
  void map() throws Exception {
    List<String> pages = TaskScope.map(urls, 32, this::fetch);

    assertThat(pages).containsExactly("page a", "page b", "page c");
  }

  @Test
  void mapEach() throws Exception {
    List<String> urls = List.of("a", "dead");
    Map<String, Exception> failures = new HashMap<>();
    TaskScope.mapEach(urls, 32, this::fetch, (url, page) -> log.add(page), failures::put);

    assertThat(log).containsExactly("page a");
    assertThat(failures).containsOnlyKeys("dead");
  }

  @Test
  void firstSuccess() throws Exception {
    List<String> replicas = List.of("dead", "b");
    String answer = TaskScope.firstSuccess(replicas, 3, this::fetch);

    assertThat(answer).isEqualTo("page b");
  }

  @Test
  void deadlineForEachItem() throws Exception {
    Duration each = Duration.ofSeconds(10);
    List<String> pages = TaskScope.map(urls, 32, url -> TaskScope.run(each, tasks -> fetch(url)));

    assertThat(pages).hasSize(3);
  }

  @Test
  void scopesShareALimit() throws Exception {
    TaskGroup database = TaskGroup.create().limitedTo(10);
    String page =
        TaskScope.run(
            tasks -> tasks.limitedBy(database).submit("query", executor, () -> fetch("a")).get());

    assertThat(page).isEqualTo("page a");
  }

  @Test
  void drainInVirtualTime() {
    TaskGroup tasks = TaskGroup.create();
    StepVerifier.withVirtualTime(
            () -> {
              TaskGroups.launch(tasks, "slow", Mono.delay(Duration.ofMinutes(10)));
              return TaskGroups.drain(tasks, Duration.ofSeconds(20), Duration.ofSeconds(5));
            })
        .thenAwait(Duration.ofSeconds(20))
        .expectNextMatches(report -> report.cancelled() == 1)
        .verifyComplete();
  }

  @Test
  void mapWithADeadline() throws Exception {
    List<String> pages =
        TaskScope.run(Duration.ofMinutes(1), tasks -> TaskScope.map(urls, 32, this::fetch));

    assertThat(pages).hasSize(3);
  }

  @Test
  void run() throws Exception {
    String both =
        TaskScope.run(
            Duration.ofSeconds(30),
            tasks -> {
              var user = tasks.submit("user", executor, () -> fetch("user"));
              var orders = tasks.submitStage("orders", () -> fetchAsync("orders").toFuture());
              return user.get() + " and " + orders.get();
            });

    assertThat(both).isEqualTo("page user and page orders");
  }

  @Test
  void reactor() {
    Mono<List<String>> pages =
        TaskGroups.scope(
            tasks ->
                Flux.fromIterable(urls)
                    .flatMapSequential(url -> TaskGroups.track(tasks, url, fetchAsync(url)), 32)
                    .collectList());

    assertThat(pages.block()).containsExactly("page a", "page b", "page c");
  }

  @Test
  void backPressure() throws Exception {
    TaskScope.run(
        tasks -> {
          TaskGroup limited = tasks.limitedTo(32);
          for (String url : urls) {
            limited.whenVacant().get();
            limited.execute(url, executor, () -> log.add(fetch(url)));
          }
          return null;
        });

    assertThat(log).hasSize(3);
  }

  @Test
  void connectionThatOpensAfterASiblingFailedIsClosed() {
    assertThatThrownBy(this::connectToBoth).hasMessage("task 'replica' failed");
    assertThat(log).containsExactly("closed primary");
  }

  @Test
  void drainWaitsForAnAsynchronousRollback() {
    TaskGroup tasks = TaskGroup.create();

    Mono<String> transaction =
        Mono.usingWhen(
            Mono.fromSupplier(() -> tasks.enter("transaction and rollback")),
            cover -> TaskGroups.track(cover.followUps(), "transaction", update()),
            cover -> commit().doFinally(signal -> cover.close()),
            (cover, error) -> rollBack().doFinally(signal -> cover.close()),
            cover -> rollBack().doFinally(signal -> cover.close()));

    var result = transaction.toFuture();
    tasks.cancel();
    assertThat(tasks.running())
        .extracting(RunningTask::name)
        .containsExactly("transaction and rollback");
    rolledBack.tryEmitEmpty().orThrow();
    assertThat(tasks.count()).isZero();
    assertThat(result).isCancelled();
  }

  @Test
  void taskCoversWhatCancelRunsButNotARollbackThatOutlastsIt() {
    TaskGroup tasks = TaskGroup.create();
    Mono<String> uncovered =
        Mono.usingWhen(
            Mono.just(1),
            one -> update(),
            one -> commit(),
            (one, error) -> rollBack(),
            one -> rollBack());
    TaskGroups.launch(
        tasks, "task", uncovered.doFinally(signal -> log.add("count " + tasks.count())));
    tasks.cancel();
    assertThat(log).containsExactly("count 1");
    assertThat(rolledBack.currentSubscriberCount()).isOne();
    assertThat(tasks.count()).isZero();
  }

  private void connectToBoth() throws Exception {
    Queue<Closeable> opened = new ConcurrentLinkedQueue<>();
    try {
      TaskScope.run(
          tasks -> {
            tasks.execute("primary", executor, () -> opened.add(connect("primary")));
            tasks.execute("replica", executor, () -> opened.add(connect("replica")));
            return null;
          });
    } catch (InterruptedException | RuntimeException lost) {
      for (Closeable connection : opened) {
        connection.close();
      }
      throw lost;
    }
  }

  /** The primary ignores its interrupt, and connects only after the replica has failed. */
  private Closeable connect(String server) {
    if (server.equals("replica")) {
      connecting.join();
      throw new IllegalStateException("no route");
    }
    CompletableFuture<Void> cancelled = new CompletableFuture<>();
    TaskGroup.current().onShutdown(() -> cancelled.complete(null));
    connecting.complete(null);
    cancelled.join();
    return () -> log.add("closed " + server);
  }

  private String fetch(String url) {
    if (url.equals("dead")) {
      throw new IllegalStateException("no route");
    }
    return "page " + url;
  }

  private Mono<String> fetchAsync(String url) {
    return Mono.just(fetch(url)).publishOn(Schedulers.parallel());
  }

  private static Mono<String> update() {
    return Mono.never();
  }

  private static Mono<Void> commit() {
    return Mono.empty();
  }

  private Mono<Void> rollBack() {
    return rolledBack.asMono();
  }
}
