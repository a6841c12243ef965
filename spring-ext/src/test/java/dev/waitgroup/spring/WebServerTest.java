package dev.waitgroup.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.ReactorHttpHandlerAdapter;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

/** Closes an application with a real web server while requests are on their way. */
class WebServerTest extends StarterFixture {
  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  @ParameterizedTest
  @CsvSource({"SERVLET, reactor.netty", "REACTIVE, org.apache.catalina"})
  void requestInFlightMayStillStartWork(WebApplicationType type, String otherServer) {
    try (var context = start(type, otherServer)) {
      Orders orders = context.getBean(Orders.class);
      int port = Integer.parseInt(context.getEnvironment().getProperty("local.server.port"));
      var reply = get(port);
      until(() -> orders.seen.contains("request"));

      var closed = CompletableFuture.runAsync(context::close, NEW_THREAD);
      until(context::isClosed);
      orders.proceed.complete(null);
      assertThat(reply.join().statusCode()).isEqualTo(200);
      closed.join();
      assertThat(orders.seen).containsExactly("request", "work");
    }
  }

  @Test
  void connectionThatOutlivesTheServerIsAnswered503AndClosed() {
    try (var context = start(WebApplicationType.REACTIVE, "org.apache.catalina")) {
      Orders orders = context.getBean(Orders.class);
      TaskGroup tasks = defaultGroup(context);
      // Only a race leaves such a connection, so a server that Spring does not stop stands in.
      DisposableServer server =
          HttpServer.create()
              .host("127.0.0.1")
              .handle(new ReactorHttpHandlerAdapter(context.getBean(HttpHandler.class)))
              .bindNow();
      try (Task keepsDraining = tasks.enter("job")) {
        var overtaken = get(server.port());
        until(() -> orders.seen.contains("request"));
        beginClosing(context, tasks);
        until(() -> refuses(tasks));
        orders.proceed.complete(null);

        assertThat(List.of(overtaken.join(), get(server.port()).join()))
            .allSatisfy(
                reply -> {
                  assertThat(reply.statusCode()).isEqualTo(503);
                  assertThat(reply.headers().firstValue("Connection")).hasValue("close");
                });
        assertThat(orders.seen).containsExactly("request");
      } finally {
        server.disposeNow();
      }
      until(() -> !context.isActive());
    }
  }

  private static ConfigurableApplicationContext start(WebApplicationType type, String hidden) {
    return new SpringApplicationBuilder(Orders.class)
        .web(type)
        .resourceLoader(new DefaultResourceLoader(new FilteredClassLoader(hidden)))
        .bannerMode(Banner.Mode.OFF)
        .properties("server.address=127.0.0.1", "server.port=0")
        .properties("spring.reactor.netty.shutdown-quiet-period=0")
        .run();
  }

  private CompletableFuture<HttpResponse<Void>> get(int port) {
    return client.sendAsync(
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/order")).build(),
        HttpResponse.BodyHandlers.discarding());
  }

  @EnableAutoConfiguration
  @RestController
  static class Orders {
    final List<String> seen = new CopyOnWriteArrayList<>();
    final CompletableFuture<Void> proceed = new CompletableFuture<>();
    private final TaskGroup tasks;

    Orders(TaskGroup tasks) {
      this.tasks = tasks;
    }

    /** The work that it leaves ends only during the drain. */
    @GetMapping("/order")
    CompletableFuture<String> order() {
      seen.add("request");
      return proceed.thenApply(
          nothing -> {
            tasks.execute(
                "work",
                NEW_THREAD,
                () -> {
                  until(tasks::isShutdown);
                  seen.add("work");
                });
            return "accepted";
          });
    }
  }
}
