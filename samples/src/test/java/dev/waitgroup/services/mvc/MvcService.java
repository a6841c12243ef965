package dev.waitgroup.services.mvc;

import dev.waitgroup.TaskGroup;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.ApplicationRunner;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.stereotype.Component;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

/** The sample service again, with MVC and threads. It runs without Kotlin and Reactor. */
@SpringBootApplication(proxyBeanMethods = false)
@EnableAsync
public class MvcService {
  private static final Logger log = LoggerFactory.getLogger(MvcService.class);

  public static void main(String[] args) {
    SpringApplication.run(MvcService.class, args);
    log.info("Boot {}", SpringBootVersion.getVersion());
  }

  /** Its default handler logs through java.util.logging, which is closed by the time of a drain. */
  @Bean
  TaskGroup mail() {
    return TaskGroup.create();
  }

  @Bean
  ApplicationRunner loops(
      @Qualifier("taskGroup") TaskGroup tasks,
      @Qualifier("mail") TaskGroup mail,
      @Qualifier("applicationTaskExecutor") Executor executor) {
    return arguments -> {
      CountDownLatch stop = new CountDownLatch(1);
      tasks.onShutdown(stop::countDown);
      tasks.submit(
          "poll backlog",
          executor,
          () -> {
            while (!stop.await(30, TimeUnit.SECONDS)) {
              log.info("{} tasks are running", tasks.count());
            }
            log.info("stopped polling");
            return null;
          });
      CountDownLatch flush = new CountDownLatch(1);
      mail.onShutdown(flush::countDown);
      mail.submit(
          "flush outbox",
          executor,
          () -> {
            flush.await();
            throw new IOException("the mail server has gone");
          });
    };
  }

  @RestController
  static class Orders {
    private final TaskGroup tasks;
    private final Executor executor;
    private final Records records;

    Orders(
        @Qualifier("taskGroup") TaskGroup tasks,
        @Qualifier("applicationTaskExecutor") Executor executor,
        Records records) {
      this.tasks = tasks;
      this.executor = executor;
      this.records = records;
    }

    @PostMapping("/orders/{id}/{millis}")
    void place(@PathVariable("id") String id, @PathVariable("millis") long millis) {
      tasks.submit(
          "price " + id,
          executor,
          () -> {
            Thread.sleep(millis / 2);
            TaskGroup.current()
                .execute("charge " + id, executor, () -> records.file(id, millis / 2));
            return null;
          });
    }
  }

  @Component
  static class Records {
    private final Path folder;

    Records(@Value("${orders.folder}") String folder) {
      this.folder = Path.of(folder);
    }

    @Async
    void file(String id, long millis) {
      try {
        Thread.sleep(millis);
        Files.writeString(folder.resolve(id + ".txt"), id + " " + Thread.currentThread());
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
