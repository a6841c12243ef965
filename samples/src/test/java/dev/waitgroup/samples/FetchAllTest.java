package dev.waitgroup.samples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The command, as a process, against a server on loopback. */
@Tag("slow")
class FetchAllTest {
  @TempDir Path folder;

  private final AtomicInteger stalled = new AtomicInteger();
  private HttpServer server;
  private Process process;

  @BeforeEach
  void serve() throws IOException {
    server =
        HttpServer.create(
            new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), 0), 64);
    server.createContext("/", this::answer);
    server.start();
  }

  @AfterEach
  void stop() {
    process.destroyForcibly();
    server.stop(0);
  }

  @Test
  void savesEveryPageAndShowsProgress() throws Exception {
    start(urls("page", 150), "60");
    assertThat(process.waitFor()).isZero();
    assertThat(lines("out"))
        .hasSize(150)
        .allSatisfy(
            line ->
                assertThat(line)
                    .contains(Files.readString(Path.of(line.split("\t", -1)[1])) + "\t"));
    assertThat(lines("err"))
        .containsExactly("100 saved, 0 failed", "finished: 150 saved, 0 failed");
  }

  @Test
  void carriesOnPastFailuresAndListsThem() throws Exception {
    start(
        Stream.of(urls("stall", 1), urls("missing", 1), Stream.of("not a URL", ""), urls("page", 3))
            .flatMap(urls -> urls),
        "4");
    assertThat(process.waitFor()).isOne();
    assertThat(String.join("\n", lines("err")))
        .contains(
            "stall/0: java.util.concurrent.TimeoutException",
            "missing/0: java.io.IOException: status 404",
            "failed: not a URL")
        .endsWith("finished: 3 saved, 3 failed");
  }

  @Test
  void stopsCleanlyOnASignalAndHasAtMost32Open() throws Exception {
    start(Stream.concat(urls("page", 5), urls("stall", 100)), "600");
    await().atMost(Duration.ofSeconds(60)).until(() -> stalled.get() >= 32);
    // The JVM treats this as it does Ctrl-C, which a process in the background ignores.
    process.toHandle().destroy();
    assertThat(process.waitFor()).isEqualTo(143);
    assertThat(stalled).hasValue(32);
    assertThat(lines("out")).hasSize(5);
    assertThat(lines("err")).containsExactly("stopped early: 5 saved, 0 failed");
  }

  private void answer(HttpExchange exchange) throws IOException {
    String path = exchange.getRequestURI().getPath();
    if (path.startsWith("/stall")) {
      // The headers come, and the body never does.
      exchange.sendResponseHeaders(200, 0);
      exchange.getResponseBody().flush();
      stalled.incrementAndGet();
      return;
    }
    try (exchange) {
      exchange.sendResponseHeaders(path.startsWith("/missing") ? 404 : 200, path.length());
      exchange.getResponseBody().write(path.getBytes(UTF_8));
    }
  }

  private Stream<String> urls(String kind, int count) {
    return IntStream.range(0, count)
        .mapToObj(i -> "http://127.0.0.1:" + server.getAddress().getPort() + "/" + kind + "/" + i);
  }

  private void start(Stream<String> urls, String seconds) throws IOException {
    Path list =
        Files.writeString(folder.resolve("urls"), "\uFEFF" + String.join("\r\n", urls.toList()));
    process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                FetchAll.class.getName(),
                list.toString(),
                folder.resolve("pages").toString(),
                seconds)
            .redirectOutput(folder.resolve("out").toFile())
            .redirectError(folder.resolve("err").toFile())
            .start();
  }

  private List<String> lines(String file) throws IOException {
    return Files.readAllLines(folder.resolve(file));
  }
}
