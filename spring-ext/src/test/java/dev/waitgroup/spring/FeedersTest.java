package dev.waitgroup.spring;

import static ch.qos.logback.classic.Level.INFO;
import static ch.qos.logback.classic.Level.WARN;
import static java.util.concurrent.TimeUnit.HOURS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.task.TaskSchedulingAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;

/** Who may still start tasks while the context closes, and who is refused. */
class FeedersTest extends StarterFixture {
  private final TaskGroup tasks = TaskGroup.create();
  private final List<String> seen = new CopyOnWriteArrayList<>();
  private final CountDownLatch executorsStop = new CountDownLatch(1);
  private final ApplicationContextRunner application =
      runner
          .withBean("taskGroup", TaskGroup.class, () -> tasks)
          .withBean(
              "closing", Phase.class, () -> new Phase(Phase.EXECUTORS, executorsStop::countDown));

  @Threads.OnEach
  void scheduledJobThatIsRunningAtTheCloseStartsTasks(Threads threads) {
    closeDuringJob(application.withPropertyValues(threads.property()), this::startOne);
    assertThat(seen).containsExactly("task");
    assertThat(logged(INFO)).contains("taskGroup drained cleanly");
  }

  @Threads.OnEach
  void soDoesOneWhoseSchedulerAwaitsTermination(Threads threads) {
    closeDuringJob(
        application.withPropertyValues(
            threads.property(), "spring.task.scheduling.shutdown.await-termination=true"),
        this::startOne);
    assertThat(seen).containsExactly("task");
  }

  @Test
  void scheduledJobMayWaitForTheGroupDuringTheClose() {
    closeDuringJob(
        application,
        context -> {
          startOne(context);
          seen.add("idle " + tasks.awaitBlocking(Duration.ofSeconds(10)));
        });
    assertThat(seen).containsExactly("task", "idle true");
  }

  @Threads.OnEach
  void adapterThatIsStoppingStartsATaskForEachMessage(Threads threads) {
    Inbox.addTo(application.withPropertyValues(threads.property()))
        .run(
            context -> {
              Executor executor = executor(context);
              context
                  .getBean(Inbox.class)
                  .onMessage(i -> tasks.execute("message", executor, () -> seen.add("" + i)));
            });
    assertThat(seen).hasSize(Inbox.MESSAGES);
    assertThat(logged(WARN)).isEmpty();
  }

  @Threads.OnEach
  void asyncCallThatIsRunningAtTheCloseStartsTasks(Threads threads) {
    application
        .withPropertyValues(threads.property())
        .withUserConfiguration(Calls.Enabled.class)
        .run(context -> context.getBean(Calls.class).fire(duringTheClose(this::startOne, context)));
    assertThat(seen).containsExactly("task");
  }

  @Test
  void loopOnBootsExecutorHearsOfTheShutdownWhileFeedersAreStillAdmitted() {
    CompletableFuture<Void> stop = new CompletableFuture<>();
    tasks.onShutdown(() -> stop.complete(null));
    Calls.Work feeder =
        () -> {
          until(() -> tasks.count() == 0);
          tasks.execute("last", NEW_THREAD, () -> seen.add("last"));
        };
    application
        .withBean("feeder", Phase.class, () -> new Phase(Phase.EXECUTORS, feeder))
        .run(context -> tasks.execute("loop", executor(context), stop::join));
    assertThat(seen).containsExactly("last");
    assertThat(logged(WARN)).isEmpty();
  }

  @Test
  void feederThatOutlastsTheGraceIsRefused() {
    Calls.Work feeder = () -> until(() -> refuses(tasks));
    application
        .withPropertyValues("waitgroup.drain.grace=10ms")
        .withBean("feeder", Phase.class, () -> new Phase(Phase.EXECUTORS, feeder))
        .run(context -> assertThat(context).hasNotFailed());
    assertThat(logged(WARN)).anyMatch(line -> line.startsWith("taskGroup: probe REFUSED"));
  }

  @Test
  void refusalDuringTheDrainIsAWarningAndIsInTheReport() {
    application.run(
        context -> {
          Task open = tasks.enter("open");
          var closed = beginClosing(context, tasks);
          until(() -> refuses(tasks));
          open.close();
          closed.join();
        });
    assertThat(logged(WARN)).hasSize(2).last().asString().contains("taskGroup", "1 refused");
    assertThat(logged(INFO)).noneMatch(line -> line.contains("cleanly"));
  }

  @Test
  void refusalsOfALowerPhaseAreWarningsUpToAHundred() {
    Calls.Work feeder = () -> IntStream.range(0, 500).forEach(i -> tasks.tryEnter("message " + i));
    application
        .withBean("feeder", Phase.class, () -> new Phase(0, feeder))
        .run(context -> assertThat(context).hasNotFailed());
    assertThat(logged(WARN)).hasSize(100).last().asString().contains("message 99", "Further");
  }

  private interface Job {
    void run(ConfigurableApplicationContext context) throws Exception;
  }

  private void closeDuringJob(ApplicationContextRunner application, Job job) {
    application
        .withConfiguration(AutoConfigurations.of(TaskSchedulingAutoConfiguration.class))
        .withUserConfiguration(Hourly.class)
        .run(
            context -> {
              Hourly hourly = context.getBean(Hourly.class);
              hourly.work.complete(duringTheClose(job, context));
              hourly.begun.await();
            });
  }

  private Calls.Work duringTheClose(Job job, ConfigurableApplicationContext context) {
    return () -> {
      executorsStop.await();
      Calls.takeAMoment();
      job.run(context);
    };
  }

  private void startOne(ConfigurableApplicationContext context) {
    tasks.execute("task", executor(context), () -> seen.add("task"));
  }

  private static Executor executor(ConfigurableApplicationContext context) {
    return context.getBean("applicationTaskExecutor", Executor.class);
  }

  /** On virtual threads, Spring does not wait for a job of a fixed rate. */
  @EnableScheduling
  static class Hourly {
    final CompletableFuture<Calls.Work> work = new CompletableFuture<>();
    final CountDownLatch begun = new CountDownLatch(1);

    @Scheduled(fixedRate = 1, timeUnit = HOURS)
    void run() throws Exception {
      begun.countDown();
      work.join().run();
    }
  }
}
