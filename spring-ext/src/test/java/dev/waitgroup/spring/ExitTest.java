package dev.waitgroup.spring;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.TaskGroup;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.scheduling.concurrent.SimpleAsyncTaskScheduler;

/** How a process ends. */
@Tag("slow")
class ExitTest {
  private static final String TO_CONSOLE =
      """
      <configuration>
        <include resource="org/springframework/boot/logging/logback/defaults.xml"/>
        <include resource="org/springframework/boot/logging/logback/console-appender.xml"/>
        <root level="INFO"><appender-ref ref="CONSOLE"/></root>
      </configuration>
      """;

  @TempDir Path folder;

  @Test
  void lostTaskLeavesTheExitCodeAtZero() throws Exception {
    assertThat(run("lose", "10ms", 0)).contains("drained with losses", "lost (");
  }

  @Test
  void exitInATaskWaitsOutTheDrain() throws Exception {
    assertThat(run("task", "10ms", 3)).contains("1 abandoned [exit (");
  }

  @ParameterizedTest
  @ValueSource(strings = {"call", "job", "job on a JDK pool"})
  void exitInAnAsyncCallOrAScheduledJobDoesNot(String where) throws Exception {
    assertThat(run(where, "1h", 3)).contains("drained cleanly");
  }

  private String run(String what, String grace, int exitCode) throws Exception {
    Path log = folder.resolve("log");
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Application.class.getName(),
                what,
                "--logging.config=" + Files.writeString(folder.resolve("log.xml"), TO_CONSOLE),
                "--waitgroup.drain.grace=" + grace,
                "--waitgroup.drain.after-cancel=10ms")
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      assertThat(process.waitFor(50, SECONDS)).isTrue();
      assertThat(process.exitValue()).isEqualTo(exitCode);
      return Files.readString(log);
    } finally {
      process.destroyForcibly();
    }
  }

  @EnableScheduling
  static class ExitingJob {
    private static final CountDownLatch STARTED = new CountDownLatch(1);

    @Scheduled(fixedDelay = 5, scheduler = "jdkPool")
    void run() throws InterruptedException {
      STARTED.await();
      System.exit(3);
    }

    @Bean(destroyMethod = "shutdown")
    ScheduledExecutorService jdkPool() {
      return Executors.newSingleThreadScheduledExecutor();
    }
  }

  @ImportAutoConfiguration(TaskGroupAutoConfiguration.class)
  @Import(Calls.Enabled.class)
  static class Application {
    @Bean
    SimpleAsyncTaskScheduler taskScheduler() {
      return new SimpleAsyncTaskScheduler();
    }

    @Bean
    Executor mail() {
      return job -> new Thread(job).start();
    }

    public static void main(String[] args) {
      SpringApplication application = new SpringApplication(Application.class);
      if (args[0].equals("job on a JDK pool")) {
        application.addPrimarySources(List.of(ExitingJob.class));
      }
      application.setWebApplicationType(WebApplicationType.NONE);
      ConfigurableApplicationContext context = application.run(args);
      TaskGroup tasks = context.getBean(TaskGroup.class);
      Runnable exit = () -> System.exit(3);
      switch (args[0]) {
        case "task" -> tasks.execute("exit", context.getBean("mail", Executor.class), exit);
        case "call" -> context.getBean(Calls.class).mail(exit::run);
        case "job" -> context.getBean(SimpleAsyncTaskScheduler.class).schedule(exit, Instant.now());
        case "job on a JDK pool" -> ExitingJob.STARTED.countDown();
        default -> tasks.enter("lost");
      }
    }
  }
}
