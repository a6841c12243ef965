package dev.waitgroup.samples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Runs the samples that are whole programs, each as a process. */
class ProgramsTest {
  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  @TempDir private Path folder;
  private Process process;

  @AfterEach
  void kill() {
    process.destroyForcibly();
  }

  @Test
  void demoPrintsItsAccount() throws Exception {
    start("dev.waitgroup.samples.DemoKt");
    assertThat(process.waitFor()).isZero();
    assertThat(output())
        .containsExactly(
            "One group counts 300 tasks: pool jobs, coroutines and Reactor pipelines.",
            "  a thread    was released with 300 tasks finished",
            "  a coroutine was released with 300 tasks finished",
            "  a Mono      was released with 300 tasks finished",
            "",
            "100000 coroutines are waiting, and their thread is free to print this.",
            "  one done() resumed 100000 of them, on 1 thread");
  }

  @Test
  @DisabledOnOs(value = OS.WINDOWS, disabledReason = "has no SIGTERM")
  void serviceDrainsOnSigtermAndCancelsItsStraggler() throws Exception {
    Path records = folder.resolve("records");
    start("dev.waitgroup.samples.service.MainKt", "0", records.toString(), "PT5S");
    String port = awaitLines("listening on port ", 1).get(0).replaceAll("\\D+(\\d+),.*", "$1");
    assertThat(post(port, "not.an.id", 0).join()).isEqualTo(400);
    var stuck = post(port, "stuck", 3_600_000);
    awaitLines("admitted stuck", 1);

    Map<String, CompletableFuture<Integer>> statuses = new HashMap<>();
    IntStream.range(0, 200)
        .forEach(i -> statuses.put("order-" + i, post(port, "order-" + i, 2_000)));
    awaitLines("admitted order-", 100);
    process.toHandle().destroy();
    String draining = awaitLines("draining ", 1).get(0);
    assertThat(post(port, "late", 0).join()).isEqualTo(503);
    assertThat(process.waitFor()).isEqualTo(143);

    List<String> log = output();
    assertThat(statuses)
        .allSatisfy(
            (id, status) -> {
              assertThat(status.join()).isEqualTo(log.contains("admitted " + id) ? 202 : 503);
              Path record = records.resolve(id + ".txt");
              if (status.join() == 202) {
                assertThat(record).content().startsWith(id + " ");
              } else {
                assertThat(record).doesNotExist();
              }
            });
    List<String> afterSignal = log.subList(log.indexOf(draining), log.size());
    assertThat(afterSignal)
        .anyMatch(line -> line.startsWith("recorded "))
        .endsWith("stopped with 0 tasks left");
    assertThat(lines("cancelling "))
        .map(line -> line.replaceAll("\\d{4,} ms", "age"))
        .containsExactly("cancelling request stuck (age)", "cancelling price stuck (age)");
    assertThat(stuck.join()).isEqualTo(503);
    assertThat(records.resolve("stuck.txt")).doesNotExist();
  }

  private CompletableFuture<Integer> post(String port, String id, int millis) {
    URI uri = URI.create("http://127.0.0.1:" + port + "/orders/" + id + "/" + millis);
    return client
        .sendAsync(
            HttpRequest.newBuilder(uri).POST(HttpRequest.BodyPublishers.noBody()).build(),
            HttpResponse.BodyHandlers.discarding())
        .thenApply(HttpResponse::statusCode);
  }

  private void start(String... arguments) throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path")));
    command.addAll(List.of(arguments));
    process =
        new ProcessBuilder(command)
            .redirectOutput(folder.resolve("out").toFile())
            .redirectError(folder.resolve("err").toFile())
            .start();
  }

  private List<String> awaitLines(String prefix, int count) {
    return Awaitility.await()
        .pollInterval(Duration.ofMillis(10))
        .atMost(Duration.ofMinutes(1))
        .until(() -> lines(prefix), found -> found.size() >= count);
  }

  private List<String> lines(String prefix) throws IOException {
    return output().stream().filter(line -> line.startsWith(prefix)).toList();
  }

  private List<String> output() throws IOException {
    return Files.readAllLines(folder.resolve("out"));
  }
}
