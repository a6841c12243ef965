package dev.waitgroup.samples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.waitgroup.TaskScope;
import dev.waitgroup.WaitGroup;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;

/**
 * A command that saves every URL of a UTF-8 file, which has one to a line. It prints each URL and
 * its file as they come, and progress and failures to standard error.
 */
public final class FetchAll {
  private static final int AT_ONCE = 32;

  private final HttpClient client =
      HttpClient.newBuilder().followRedirects(HttpClient.Redirect.NORMAL).build();
  private final List<String> failures = new ArrayList<>();
  private final Path folder;
  private final Duration deadline;
  private int saved;

  private FetchAll(Path folder, Duration deadline) {
    this.folder = folder;
    this.deadline = deadline;
  }

  public static void main(String[] args) {
    if (args.length < 2
        || args.length > 3
        || (args.length == 3 && !args[2].matches("[1-9]\\d{0,5}"))) {
      System.err.println(
          "usage: FetchAll <file of URLs> <folder for the pages> [seconds for each, 30]");
      System.exit(2);
    }
    Duration deadline = Duration.ofSeconds(args.length == 3 ? Long.parseLong(args[2]) : 30);

    // Ctrl-C interrupts the batch, and holds the JVM until the summary is out.
    WaitGroup summary = new WaitGroup(1);
    Thread main = Thread.currentThread();
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  main.interrupt();
                  summary.awaitUninterruptibly();
                }));
    boolean succeeded;
    try {
      succeeded = new FetchAll(Path.of(args[1]), deadline).run(Path.of(args[0]));
    } catch (InterruptedException ctrlC) {
      // The JVM is exiting already, with the signal's status.
      return;
    } finally {
      summary.done();
    }
    System.exit(succeeded ? 0 : 1);
  }

  private boolean run(Path list) throws InterruptedException {
    String outcome = "stopped early";
    try (Stream<String> lines = Files.lines(list, UTF_8)) {
      Files.createDirectories(folder);
      // Some editors begin a file with a byte-order mark.
      fetchAll(lines.map(line -> line.replace("\uFEFF", "").strip()).filter(url -> !url.isEmpty()));
      outcome = "finished";
      return failures.isEmpty();
    } catch (IOException | UncheckedIOException | CompletionException e) {
      outcome = "stopped by " + reason(e);
      return false;
    } finally {
      failures.forEach(System.err::println);
      System.err.println(outcome + ": " + progress());
    }
  }

  @SuppressWarnings("StreamToIterable") // A batch iterates once.
  private void fetchAll(Stream<String> urls) throws InterruptedException {
    TaskScope.mapEach(urls::iterator, AT_ONCE, this::fetch, this::save, this::noteFailure);
  }

  /**
   * A scope of its own covers the whole exchange, where a request's timeout ends at the headers.
   */
  private byte[] fetch(String url) throws IOException, InterruptedException, TimeoutException {
    HttpRequest request = HttpRequest.newBuilder(URI.create(url)).build();
    HttpResponse<byte[]> response =
        TaskScope.run(
            deadline, tasks -> client.send(request, HttpResponse.BodyHandlers.ofByteArray()));
    if (response.statusCode() / 100 != 2) {
      throw new IOException("status " + response.statusCode());
    }
    return response.body();
  }

  // Both sinks run on the main thread, so they need no lock.

  private void save(String url, byte[] page) throws IOException {
    Path file = Files.write(folder.resolve("page-" + (saved + 1)), page);
    saved++;
    System.out.println(url + "\t" + file);
    showProgress();
  }

  private void noteFailure(String url, Exception failure) {
    failures.add("failed: " + url + ": " + reason(failure));
    showProgress();
  }

  private void showProgress() {
    if ((saved + failures.size()) % 100 == 0) {
      System.err.println(progress());
    }
  }

  private String progress() {
    return saved + " saved, " + failures.size() + " failed";
  }

  private static Throwable reason(Exception thrown) {
    Throwable cause = thrown.getCause();
    boolean wraps = thrown instanceof CompletionException || thrown instanceof UncheckedIOException;
    return wraps && cause != null ? cause : thrown;
  }
}
