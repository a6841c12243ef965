package dev.waitgroup.services;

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
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.awaitility.Awaitility;

/** A service in a JVM of its own, which listens on loopback and prints its port. */
final class ServiceProcess implements AutoCloseable {
  /** The status of a request that got no answer, as when the port has been closed. */
  static final int UNANSWERED = 0;

  private static final String PORT = "(?:on port |http://127\\.0\\.0\\.1:)([1-9]\\d*)";

  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final Path output;
  private final Process process;
  private String port;

  ServiceProcess(Path output, String classPath, String... mainAndArguments) throws IOException {
    this.output = output;
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-XX:TieredStopAtLevel=1", "-Xmx256m", "-cp", classPath));
    command.addAll(List.of(mainAndArguments));
    process =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
  }

  CompletableFuture<Integer> post(String path, String... header) {
    if (port == null) {
      port = awaitLog(PORT).group(1);
    }
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
            .timeout(Duration.ofSeconds(30))
            .POST(HttpRequest.BodyPublishers.noBody());
    if (header.length > 0) {
      request.headers(header);
    }
    return client
        .sendAsync(request.build(), HttpResponse.BodyHandlers.discarding())
        .handle((response, failure) -> failure == null ? response.statusCode() : UNANSWERED);
  }

  MatchResult awaitLog(String regex) {
    Pattern pattern = Pattern.compile(regex);
    Awaitility.await()
        .pollInterval(Duration.ofMillis(50))
        .atMost(Duration.ofMinutes(2))
        .until(() -> !process.isAlive() || pattern.matcher(log()).find());
    assertThat(log()).containsPattern(pattern);
    return pattern.matcher(log()).results().findFirst().orElseThrow();
  }

  void sendSigterm() {
    process.toHandle().destroy();
  }

  boolean isAlive() {
    return process.isAlive();
  }

  void awaitExit() throws InterruptedException {
    assertThat(process.waitFor(1, TimeUnit.MINUTES)).as(this::log).isTrue();
    assertThat(process.exitValue()).as(this::log).isEqualTo(143);
  }

  String log() {
    try {
      return Files.readString(output);
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
