package dev.waitgroup.samples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.waitgroup.WaitGroup;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

class JavaSamplesTest {
  private final ExecutorService pool = Executors.newCachedThreadPool();

  @AfterEach
  void stopPool() {
    pool.shutdownNow();
  }

  @Test
  void fanOutHasAllRequestsInFlightAndReturnsEveryAnswer() throws Exception {
    Phaser allArrived = new Phaser(20);
    HttpServer server =
        HttpServer.create(
            new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), 0), 0);
    server.setExecutor(pool);
    server.createContext(
        "/echo",
        exchange -> {
          allArrived.arriveAndAwaitAdvance();
          try (exchange) {
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write(exchange.getRequestURI().getQuery().getBytes(UTF_8));
          }
        });
    server.createContext("/broken", HttpExchange::close);
    server.start();
    try {
      URI base = URI.create("http://127.0.0.1:" + server.getAddress().getPort());
      List<URI> uris = new ArrayList<>(List.of(base.resolve("/broken")));
      IntStream.range(0, 20).forEach(i -> uris.add(base.resolve("/echo?" + i)));
      var answers = HttpFanOut.fetchAll(HttpClient.newHttpClient(), uris);
      assertThat(answers.remove(uris.get(0))).startsWith("failed: ");
      assertThat(answers)
          .hasSize(20)
          .allSatisfy((uri, answer) -> assertThat(answer).isEqualTo("200 " + uri.getQuery()));
    } finally {
      server.stop(0);
    }
  }

  @Test
  void importCommitsOnlyAfterItsSideWork() {
    Map<String, Sinks.Empty<Void>> indexing = Map.of("a", Sinks.empty(), "b", Sinks.empty());
    AtomicBoolean committed = new AtomicBoolean();
    var imported =
        SideWork.importAll(
                Flux.just("a", "b"),
                record -> indexing.get(record).asMono(),
                Mono.fromRunnable(() -> committed.set(true)))
            .toFuture();
    indexing.get("b").tryEmitEmpty().orThrow();
    assertThat(committed).isFalse();
    indexing.get("a").tryEmitEmpty().orThrow();
    assertThat(committed).isTrue();
    assertThat(imported).isCompletedWithValue(2L);
  }

  @Test
  void closeWaitsForTheWatcherToFinishItsEvent(@TempDir Path folder) throws Exception {
    CompletableFuture<Path> heard = new CompletableFuture<>();
    CompletableFuture<Void> proceed = new CompletableFuture<>();
    var watcher =
        new FolderWatcher(
            folder,
            pool,
            created -> {
              heard.complete(created);
              proceed.join();
            });
    Files.createFile(folder.resolve("new.txt"));
    assertThat(heard.join()).hasToString("new.txt");
    var closing =
        new FutureTask<Void>(
            () -> {
              watcher.close();
              return null;
            });
    Thread closer = new Thread(closing);
    closer.start();
    Awaitility.await().until(() -> LockSupport.getBlocker(closer) instanceof WaitGroup);
    proceed.complete(null);
    closing.get();
  }

  @Test
  void resultsKeepTheOrderOfTheCalls() throws Exception {
    CompletableFuture<String> second = new CompletableFuture<>();
    List<Callable<String>> calls =
        List.of(() -> "after " + second.get(), () -> second.complete("b") ? "b" : "");
    assertThat(FailFastFanOut.callAll(pool, calls)).containsExactly("after b", "b");
  }

  @Test
  void failureStopsTheOtherCallsWhetherOrNotTheyWereSubmitted() {
    Callable<String> stuck = new CompletableFuture<String>()::get;
    Callable<String> broken =
        () -> {
          throw new IOException("boom");
        };
    assertThatThrownBy(() -> FailFastFanOut.callAll(pool, List.of(stuck, broken)))
        .hasMessage("task 'item 1' failed");
    assertThatThrownBy(() -> FailFastFanOut.callAll(Runnable::run, List.of(broken, stuck)))
        .hasMessage("task 'item 0' failed");
  }
}
