package dev.waitgroup.spring;

import static ch.qos.logback.classic.Level.INFO;
import static ch.qos.logback.classic.Level.WARN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.TaskGroup;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.scheduling.concurrent.SimpleAsyncTaskScheduler;

/** Jobs of the scheduler that Boot uses for virtual threads, which gives each run a thread. */
class ScheduledRunsTest extends StarterFixture {
  private final TaskGroup tasks = TaskGroup.create();
  private final SimpleAsyncTaskScheduler scheduler = new SimpleAsyncTaskScheduler();
  private final List<String> seen = new CopyOnWriteArrayList<>();
  private final CountDownLatch begun = new CountDownLatch(1);
  private final CountDownLatch executorsStop = new CountDownLatch(1);
  private final ApplicationContextRunner application =
      runner
          .withBean("taskGroup", TaskGroup.class, () -> tasks)
          .withBean("taskScheduler", SimpleAsyncTaskScheduler.class, () -> scheduler)
          .withBean(Phase.class, () -> new Phase(Phase.EXECUTORS, executorsStop::countDown));

  @Test
  void runThatLaterRunsHaveOvertakenStartsTasks() {
    application
        .withBean(Often.class, () -> new Often(this::startOneDuringTheClose))
        .run(context -> until(() -> context.getBean(Often.class).runs.get() > 2));
    assertThat(seen).containsExactly("task");
    assertThat(logged(WARN)).isEmpty();
  }

  @Test
  void jobWithNoAnnotationStartsTasksAndKeepsItsDecorator() {
    scheduler.setTaskDecorator(job -> () -> Users.as("ann", job::run));
    Calls.Work job =
        () -> {
          seen.add(Users.current());
          startOneDuringTheClose();
        };
    application.run(
        context -> {
          scheduler.schedule(() -> Calls.unchecked(job), Instant.now());
          begun.await();
        });
    assertThat(seen).containsExactly("ann", "task");
  }

  @Test
  void jobThatOutlastsTheGraceIsNamedAndNothingIsCalledClean() {
    CountDownLatch release = new CountDownLatch(1);
    Calls.Work job =
        () -> {
          begun.countDown();
          release.await();
        };
    application
        .withPropertyValues("waitgroup.drain.grace=10ms")
        .withBean(Often.class, () -> new Often(job))
        .run(context -> begun.await());
    release.countDown();
    assertThat(logged(WARN)).singleElement().asString().contains("outlasted", "Often.run");
    assertThat(logged(INFO)).noneMatch(line -> line.contains("cleanly"));
  }

  @Test
  void jobThatOutlastsSpringsPhaseTimeoutIsNamedThoughItEndsBeforeTheBeansAreDestroyed() {
    CountDownLatch release = new CountDownLatch(1);
    Calls.Work job =
        () -> {
          begun.countDown();
          release.await();
        };
    application
        .withPropertyValues("spring.lifecycle.timeout-per-shutdown-phase=10ms")
        .withBean(Often.class, () -> new Often(job))
        .withBean("lower", Phase.class, () -> new Phase(0, release::countDown))
        .run(context -> begun.await());
    assertThat(logged(WARN)).filteredOn(line -> line.contains("Often.run")).hasSize(1);
    assertThat(logged(INFO)).noneMatch(line -> line.contains("cleanly"));
  }

  @Test
  void failureBeforeSpringCutsTheDrainShortIsInItsOnlyReport() {
    CountDownLatch release = new CountDownLatch(1);
    Calls.Work job =
        () -> {
          begun.countDown();
          release.await();
        };
    Calls.Work fail =
        () ->
            tasks.execute(
                "task",
                Runnable::run,
                () -> {
                  throw new IllegalStateException("no paper");
                });
    application
        .withPropertyValues("spring.lifecycle.timeout-per-shutdown-phase=10ms")
        .withBean(Often.class, () -> new Often(job))
        .withBean("failing", Phase.class, () -> new Phase(Phase.EXECUTORS, fail))
        .run(context -> begun.await());
    release.countDown();
    assertThat(logged(WARN)).filteredOn(line -> line.contains("1 failed")).hasSize(1);
    assertThat(logged(INFO)).noneMatch(line -> line.contains("cleanly"));
  }

  @Test
  void jobThatClosesTheContextIsNotWaitedFor() {
    assertJobClosesAtOnce(application);
  }

  @Test
  void norIsOneOnASchedulerOfTheJdk() {
    assertJobClosesAtOnce(
        runner.withBean(
            ScheduledExecutorService.class,
            Executors::newSingleThreadScheduledExecutor,
            bean -> bean.setDestroyMethodName("shutdown")));
  }

  private void assertJobClosesAtOnce(ApplicationContextRunner scheduling) {
    CompletableFuture<ConfigurableApplicationContext> started = new CompletableFuture<>();
    CompletableFuture<Void> closed = new CompletableFuture<>();
    Calls.Work job =
        () -> {
          started.join().close();
          closed.complete(null);
        };
    scheduling
        .withPropertyValues("waitgroup.drain.grace=25s")
        .withBean(Often.class, () -> new Often(job))
        .run(
            context -> {
              started.complete(context);
              assertThat(closed).succeedsWithin(Duration.ofSeconds(20));
            });
    assertThat(logged(WARN)).isEmpty();
  }

  private void startOneDuringTheClose() throws InterruptedException {
    begun.countDown();
    executorsStop.await();
    Calls.takeAMoment();
    tasks.execute("task", NEW_THREAD, () -> seen.add("task"));
  }

  /** Only its first run has anything to do. */
  @EnableScheduling
  static class Often {
    final AtomicInteger runs = new AtomicInteger();
    private final Calls.Work first;

    Often(Calls.Work first) {
      this.first = first;
    }

    @Scheduled(fixedRate = 5)
    void run() throws Exception {
      if (runs.getAndIncrement() == 0) {
        first.run();
      }
    }
  }
}
