package dev.waitgroup.spring;

import static ch.qos.logback.classic.Level.INFO;
import static ch.qos.logback.classic.Level.WARN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Lazy;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

class FailedStartTest extends StarterFixture {
  @Test
  void beanThatFailsAfterTwentyTasksWereStartedHasThemAllNamed() {
    runner
        // The pool's eight running tasks have then ended before the starter's beans are destroyed.
        .withPropertyValues("spring.task.execution.shutdown.await-termination-period=10s")
        .withBean(WarmUp.class)
        .run(context -> assertThat(context).getFailure().hasRootCauseMessage("no database"));
    assertThat(logged(WARN))
        .singleElement()
        .asString()
        .contains("taskGroup", "20 in all")
        .contains(IntStream.range(0, 20).mapToObj(i -> "warm " + i + " (").toList());
  }

  @Test
  void tasksWithNoExecutorBeanAreNamedAndCancelled() {
    TaskGroup tasks = TaskGroup.create();
    Task task = stuck(tasks, "warm up");
    SmartInitializingSingleton failing =
        () -> {
          throw new IllegalStateException("no database");
        };
    runner
        .withBean("mail", TaskGroup.class, () -> tasks)
        .withBean(SmartInitializingSingleton.class, () -> failing)
        .run(context -> assertThat(context).hasFailed());
    assertThat(task.isCancelled()).isTrue();
    assertThat(logged(WARN)).singleElement().asString().contains("mail", "warm up");
  }

  @Test
  void callThatNobodyAsksToStopDoesNotDelayTheFailure() {
    CountDownLatch release = new CountDownLatch(1);
    var failing =
        runner
            .withUserConfiguration(Calls.Enabled.class, CallsAndFails.class)
            .withPropertyValues("waitgroup.drain.after-cancel=1h")
            .withBean("mail", Executor.class, () -> NEW_THREAD)
            .withBean(CountDownLatch.class, () -> release);
    try {
      Runnable start = () -> failing.run(context -> assertThat(context).hasFailed());
      assertThat(CompletableFuture.runAsync(start, NEW_THREAD))
          .succeedsWithin(Duration.ofSeconds(20));
    } finally {
      release.countDown();
    }
    assertThat(logged(WARN)).anyMatch(line -> line.contains("@Async ("));
  }

  @Test
  void childThatFailsLeavesItsParentsTasksAlone() {
    runner.run(
        parent -> {
          TaskGroup tasks = defaultGroup(parent);
          try (Task task = tasks.enter("the parent's")) {
            runner
                .withParent(parent)
                .withBean("view", TaskGroup.class, () -> tasks.limitedTo(1))
                .withBean(Integer.class, () -> Integer.valueOf("no number"))
                .run(child -> assertThat(child).hasFailed());
            assertThat(tasks.isShutdown()).isFalse();
          }
        });
    assertThat(logged(WARN)).isEmpty();
  }

  @Test
  void taskOnALazyExecutorIsNamedBeforeThatExecutorInterruptsIt() {
    runner
        .withUserConfiguration(LazyWarmUp.class)
        .withPropertyValues("spring.lifecycle.timeout-per-shutdown-phase=1ms")
        .run(context -> assertThat(context).getFailure().hasMessage("no database"));
    assertThat(logged(WARN)).anyMatch(line -> line.contains("warm up ("));
    assertThat(logged(INFO)).noneMatch(line -> line.contains("cleanly"));
  }

  static class CallsAndFails {
    @EventListener
    void started(ContextRefreshedEvent event) {
      ApplicationContext context = event.getApplicationContext();
      context.getBean(Calls.class).mail(context.getBean(CountDownLatch.class)::await);
      throw new IllegalStateException("no database");
    }
  }

  /** Its pool is made after the starter's beans, and so is destroyed before them. */
  static class LazyWarmUp {
    @Bean
    @Lazy
    ThreadPoolTaskExecutor pool() {
      ThreadPoolTaskExecutor pool = new ThreadPoolTaskExecutor();
      pool.setAwaitTerminationSeconds(10);
      return pool;
    }

    @EventListener
    void started(ContextRefreshedEvent event) {
      ApplicationContext context = event.getApplicationContext();
      context
          .getBean(TaskGroup.class)
          .execute("warm up", context.getBean("pool", Executor.class), WarmUp::untilInterrupted);
      throw new IllegalStateException("no database");
    }
  }

  static class WarmUp {
    WarmUp(TaskGroup tasks, @Qualifier("applicationTaskExecutor") Executor executor) {
      for (int i = 0; i < 20; i++) {
        tasks.execute("warm " + i, executor, WarmUp::untilInterrupted);
      }
      throw new IllegalStateException("no database");
    }

    private static void untilInterrupted() {
      try {
        new CountDownLatch(1).await();
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
