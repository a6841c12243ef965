package dev.waitgroup.samples;

import dev.waitgroup.WaitGroup;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Sends a batch of requests at once, and blocks until each has been answered or has failed. */
final class HttpFanOut {
  private HttpFanOut() {}

  static Map<URI, String> fetchAll(HttpClient client, List<URI> uris) throws InterruptedException {
    WaitGroup requests = new WaitGroup();
    Map<URI, String> answers = new ConcurrentHashMap<>();
    for (URI uri : uris) {
      HttpRequest request = HttpRequest.newBuilder(uri).timeout(Duration.ofSeconds(30)).build();
      // The last stage is the one to track, so that the answer is stored before the count drops.
      var unused =
          requests.track(
              client
                  .sendAsync(request, HttpResponse.BodyHandlers.ofString())
                  .thenApply(response -> response.statusCode() + " " + response.body())
                  .exceptionally(failure -> "failed: " + failure.getCause())
                  .thenAccept(answer -> answers.put(uri, answer)));
    }
    requests.awaitBlocking();
    return answers;
  }
}
