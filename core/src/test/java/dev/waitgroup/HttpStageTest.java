package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A request of the JDK's client is over when its task is. */
class HttpStageTest extends Fixture {
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void eitherFormOfCancelClosesTheConnection(boolean interrupt) throws Exception {
    try (ServerSocket server =
        new ServerSocket(0, 1, InetAddress.getByAddress(new byte[] {127, 0, 0, 1}))) {
      HttpRequest request =
          HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + server.getLocalPort())).build();
      HttpClient client = HttpClient.newHttpClient();
      var response =
          listenTo(tasks)
              .submitStage(
                  "get", () -> client.sendAsync(request, HttpResponse.BodyHandlers.discarding()));
      try (Socket connection = server.accept()) {
        connection.setSoTimeout(30_000);
        assertThat(connection.getInputStream().read()).isEqualTo('G');
        response.cancel(interrupt);
        // This returns only once the client has hung up.
        connection.getInputStream().readAllBytes();
      }
      tasks.awaitBlocking();
      assertThat(ended).containsExactly("get CANCELLED");
    }
  }
}
