package dev.waitgroup.manual;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.TaskGroup;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.http.HttpStatus;
import org.springframework.test.web.reactive.server.WebTestClient;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

/** The Java of the manual's page on Spring Boot. DocsTest holds the page to it. */
class SpringSnippetsTest {
  @Test
  void fullBoundIsAnsweredWith503() {
    TaskGroup tasks = TaskGroup.create();
    Reports reports = new Reports(tasks, neverRuns -> {});
    WebTestClient client = WebTestClient.bindToController(reports).build();
    for (int i = 0; i < 103; i++) {
      reports.order();
    }

    client.post().uri("/reports").exchange().expectStatus().isOk();
    client.post().uri("/reports").exchange().expectStatus().isEqualTo(503);
    assertThat(tasks.count()).isEqualTo(104);
  }

  @RestController
  static class Reports {
    private final TaskGroup bounded;
    private final Executor executor;

    Reports(TaskGroup taskGroup, @Qualifier("applicationTaskExecutor") Executor executor) {
      this.bounded = taskGroup.limitedTo(4, 100);
      this.executor = executor;
    }

    @PostMapping("/reports")
    void order() {
      bounded.execute("report", executor, this::render);
    }

    @ExceptionHandler(RejectedExecutionException.class)
    @ResponseStatus(HttpStatus.SERVICE_UNAVAILABLE)
    void busy() {}

    private void render() {}
  }
}
