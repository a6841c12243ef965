package example;

import dev.waitgroup.TaskGroup;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.springframework.aot.AotDetector;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Scope;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.stereotype.Component;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** An application that has been through {@code process-aot}, with a request-scoped view. */
@SpringBootApplication
@EnableAsync
public class Main {
  private static final int REQUESTS = 3;
  private static final List<String> sent = new CopyOnWriteArrayList<>();

  public static void main(String[] args) throws Exception {
    try (var context =
        SpringApplication.run(Main.class, "--server.address=127.0.0.1", "--server.port=0")) {
      check(AotDetector.useGeneratedArtifacts(), "the generated code is not in use");
      String port = context.getEnvironment().getProperty("local.server.port");
      HttpRequest request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port)).build();
      HttpClient client = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
      for (int i = 0; i < REQUESTS; i++) {
        int status = client.send(request, HttpResponse.BodyHandlers.discarding()).statusCode();
        check(status == 200, "request " + i + " was answered with " + status);
      }
      TaskGroup tasks = context.getBean("taskGroup", TaskGroup.class);
      check(!tasks.isShutdown(), "the end of a request shut the group down");
      long calls = tasks.running().stream().filter(task -> task.name().equals("@Async")).count();
      check(calls == REQUESTS, "the @Async calls are not counted");
    }
    check(sent.size() == REQUESTS, "the calls were not awaited");
  }

  @Bean
  @Scope("request")
  TaskGroup perRequest(BeanFactory beans) {
    return beans.getBean("taskGroup", TaskGroup.class).limitedTo(2);
  }

  @RestController
  static class Orders {
    private final BeanFactory beans;
    private final Mailer mailer;

    Orders(BeanFactory beans, Mailer mailer) {
      this.beans = beans;
      this.mailer = mailer;
    }

    @GetMapping("/")
    void order() {
      beans.getBean("perRequest", TaskGroup.class).execute("order", Runnable::run, mailer::send);
    }
  }

  @Component
  static class Mailer {
    /** Ends only once the drain has begun. */
    @Async
    public void send() {
      CompletableFuture<Void> draining = new CompletableFuture<>();
      TaskGroup.current().onShutdown(() -> draining.complete(null));
      draining.join();
      sent.add("mail");
    }
  }

  private static void check(boolean holds, String otherwise) {
    if (!holds) {
      throw new AssertionError(otherwise);
    }
  }
}
