package example;

import dev.waitgroup.TaskGroup;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.ClassUtils;

/** An application with the starter and nothing optional. Its argument is the Boot to expect. */
@SpringBootApplication
public class Main {
  private static final List<String> OPTIONAL =
      List.of(
          "io.micrometer.core.instrument.MeterRegistry",
          "org.springframework.boot.actuate.endpoint.annotation.Endpoint",
          "io.micrometer.context.ContextSnapshot",
          "org.springframework.security.core.context.SecurityContextHolder",
          "kotlin.Unit",
          "reactor.core.publisher.Mono");

  public static void main(String[] args) {
    check(SpringBootVersion.getVersion().equals(args[0]), "the wrong Boot");
    OPTIONAL.forEach(name -> check(!ClassUtils.isPresent(name, null), "brought in: " + name));

    CompletableFuture<CompletableFuture<String>> job;
    try (ConfigurableApplicationContext context = SpringApplication.run(Main.class)) {
      TaskGroup tasks = context.getBean(TaskGroup.class);
      Executor executor = context.getBean("applicationTaskExecutor", Executor.class);
      CompletableFuture<Void> draining = new CompletableFuture<>();
      tasks.onShutdown(() -> draining.complete(null));
      job =
          tasks.submit(
              "first step",
              executor,
              () -> {
                draining.get();
                return TaskGroup.current().submit("second step", executor, () -> "done");
              });
    }
    check(job.isDone() && "done".equals(job.join().getNow(null)), "the job was not awaited");
  }

  private static void check(boolean holds, String otherwise) {
    if (!holds) {
      throw new AssertionError(otherwise);
    }
  }
}
