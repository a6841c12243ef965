package dev.waitgroup.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.TaskGroup;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.springframework.boot.Banner;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Configuration;

/**
 * Reads the endpoint and the meters over HTTP, from an application that finds the starter itself.
 */
class ActuatorTest {
  private final HttpClient client = HttpClient.newHttpClient();

  @Test
  void endpointListsTheOldestTasksAsJsonAndChangesNothing() throws Exception {
    try (var context = start("management.endpoints.web.exposure.include=taskgroups,metrics")) {
      TaskGroup tasks = context.getBean(TaskGroup.class);
      StarterFixture.stuck(tasks, "a \"quoted\"\nname");
      IntStream.range(1, 150).forEach(i -> StarterFixture.stuck(tasks, "job " + i));

      String json = send(context, "GET", "taskgroups").body();
      assertThat(json)
          .startsWith("{\"groups\":{\"taskGroup\":{")
          .contains("\"count\":150", "\"shutdown\":false", "\"cancelled\":false")
          .contains("\"name\":\"a \\\"quoted\\\"\\nname\"", "\"job 99\"")
          .doesNotContain("\"job 100\"")
          .containsPattern("\"ageMillis\":\\d+");
      assertThat(send(context, "POST", "taskgroups").statusCode()).isEqualTo(405);
      assertThat(send(context, "GET", "metrics/waitgroup.tasks.active").body())
          .contains("\"value\":150.0");

      TaskGroup one = tasks.limitedTo(1);
      IntStream.range(0, 3).forEach(i -> one.execute("limited", never -> {}, () -> {}));
      assertThat(send(context, "GET", "taskgroups").body())
          .contains("\"count\":153", "\"running\":151", "\"waiting\":2", "\"waiting\":false");
    }
  }

  @Test
  void endpointIsNotExposedByDefault() throws Exception {
    try (var context = start()) {
      assertThat(send(context, "GET", "health").statusCode()).isEqualTo(200);
      assertThat(send(context, "GET", "taskgroups").statusCode()).isEqualTo(404);
    }
  }

  private static ConfigurableApplicationContext start(String... properties) {
    return new SpringApplicationBuilder(Application.class)
        .bannerMode(Banner.Mode.OFF)
        .properties("server.address=127.0.0.1", "server.port=0", "waitgroup.drain.grace=0")
        .properties(properties)
        .run();
  }

  private HttpResponse<String> send(
      ConfigurableApplicationContext context, String method, String path) throws Exception {
    String port = context.getEnvironment().getProperty("local.server.port");
    return client.send(
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/actuator/" + path))
            .method(method, HttpRequest.BodyPublishers.noBody())
            .build(),
        HttpResponse.BodyHandlers.ofString());
  }

  @Configuration(proxyBeanMethods = false)
  @EnableAutoConfiguration
  static class Application {}
}
