package dev.waitgroup.spring;

import static ch.qos.logback.classic.Level.WARN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waitgroup.RunningTask;
import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.springframework.aop.interceptor.AsyncUncaughtExceptionHandler;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.task.TaskSchedulingAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.TaskDecorator;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.AsyncConfigurer;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;

class AsyncTest extends StarterFixture {
  private final ApplicationContextRunner async = runner.withUserConfiguration(Application.class);
  private final CountDownLatch release = new CountDownLatch(1);
  private final List<String> seen = new CopyOnWriteArrayList<>();

  @Test
  void callIsCountedOnBootsExecutor() {
    async.run(context -> assertThat(countedCall(context, "@Async").getName()).startsWith("task-"));
  }

  @Test
  @EnabledForJreRange(min = JRE.JAVA_21)
  void callIsCountedOnAVirtualThread() {
    async
        .withPropertyValues("spring.threads.virtual.enabled=true")
        .run(context -> assertThat(countedCall(context, "@Async")).asString().contains("Virtual"));
  }

  @Test
  void applicationsOwnExecutorIsKept() {
    async
        .withBean("taskExecutor", Executor.class, () -> new SimpleAsyncTaskExecutor("own-"))
        .run(context -> assertThat(countedCall(context, "@Async").getName()).startsWith("own-"));
  }

  @Test
  void applicationsOwnConfigurerIsKept() {
    CompletableFuture<Throwable> heard = new CompletableFuture<>();
    AsyncConfigurer configurer =
        new AsyncConfigurer() {
          @Override
          public Executor getAsyncExecutor() {
            return new SimpleAsyncTaskExecutor("configured-");
          }

          @Override
          public AsyncUncaughtExceptionHandler getAsyncUncaughtExceptionHandler() {
            return (thrown, method, arguments) -> heard.complete(thrown);
          }
        };
    async
        .withBean(AsyncConfigurer.class, () -> configurer)
        .run(
            context -> {
              assertThat(countedCall(context, "@Async").getName()).startsWith("configured-");
              context.getBean(Jobs.class).fail();
              assertThat(heard.join()).hasMessage("no paper");
            });
  }

  @Test
  void applicationsOwnDecoratorIsKept() {
    TaskDecorator decorator =
        work -> {
          seen.add("decorated");
          return work;
        };
    async
        .withBean(TaskDecorator.class, () -> decorator)
        .run(context -> countedCall(context, "@Async"));
    assertThat(seen).containsExactly("decorated");
  }

  @Test
  void executorThatAlreadyCountsIsNotCountedTwice() {
    TaskGroup tasks = TaskGroup.create();
    async
        .withBean("taskGroup", TaskGroup.class, () -> tasks)
        .withBean("taskExecutor", Executor.class, () -> tasks.executor("mail", NEW_THREAD))
        .run(context -> countedCall(context, "mail"));
  }

  @Test
  void callIsCountedOnTheExecutorOfAGroupThatIsNoBean() {
    TaskGroup own = TaskGroup.create();
    async
        .withBean(
            "taskExecutor", Executor.class, () -> own.limitedTo(2).executor("mail", NEW_THREAD))
        .withBean(Probe.class)
        .run(
            context -> {
              countedCall(context, "@Async");
              assertThat(context.getBean(Probe.class).currentGroup().join()).isSameAs(own);
            });
  }

  static class Probe {
    @Async
    CompletableFuture<TaskGroup> currentGroup() {
      return CompletableFuture.completedFuture(TaskGroup.current().root());
    }
  }

  @Test
  void executorBeanDisplacesBootsUnlessThatIsForced() {
    ApplicationContextRunner own =
        async.withBean(
            "mail", Executor.class, () -> TaskGroup.create().executor("mail", NEW_THREAD));
    own.run(context -> assertThat(context).doesNotHaveBean("applicationTaskExecutor"));
    own.withPropertyValues("spring.task.execution.mode=force")
        .run(context -> assertThat(countedCall(context, "@Async").getName()).startsWith("task-"));
  }

  @Test
  void beanThatCallsAsItStartsIsMadeOnceThoughTheGroupNeedsIt() {
    async
        .withAllowCircularReferences(true)
        .withBean(Probe.class)
        .withUserConfiguration(Alerting.class)
        .run(context -> assertThat(context.getBean(Alerting.class).made).isEqualTo(1));
  }

  @Test
  void callAtStartUpCountsInTheStartersGroupThoughCircularReferencesAreAllowed() {
    async
        .withAllowCircularReferences(true)
        .withBean(Probe.class)
        .withUserConfiguration(WarmingUp.class)
        .run(
            context ->
                assertThat(context.getBean(WarmingUp.class).group.join())
                    .isSameAs(context.getBean(TaskGroup.class)));
  }

  static class WarmingUp {
    final CompletableFuture<TaskGroup> group;

    WarmingUp(Probe probe) {
      group = probe.currentGroup();
    }
  }

  static class Alerts {
    private final Probe probe;

    Alerts(Probe probe) {
      this.probe = probe;
    }

    void greet() {
      var unused = probe.currentGroup();
    }

    @Async
    void alert(Throwable failure) {}
  }

  static class Alerting {
    int made;

    @Bean(initMethod = "greet")
    Alerts alerts(Probe probe) {
      made++;
      return new Alerts(probe);
    }

    @Bean
    TaskGroup taskGroup(Alerts alerts) {
      return TaskGroup.create(alerts::alert);
    }
  }

  @Test
  void countingCanBeTurnedOff() {
    async.withPropertyValues("waitgroup.async.enabled=false").run(context -> countedCall(context));
  }

  @Test
  void scheduledJobHoldsNoCount() {
    async
        .withUserConfiguration(Nightly.class)
        .withConfiguration(AutoConfigurations.of(TaskSchedulingAutoConfiguration.class))
        .run(context -> assertThat(countedCall(context, "@Async").getName()).startsWith("task-"));
  }

  @Test
  void executorsOwnRefusalReachesTheCaller() {
    Executor full =
        work -> {
          seen.add("asked");
          throw new RejectedExecutionException("full");
        };
    async
        .withBean("taskExecutor", Executor.class, () -> full)
        .run(
            context ->
                assertThatThrownBy(context.getBean(Jobs.class)::fail).hasRootCauseMessage("full"));
    assertThat(seen).containsExactly("asked");
  }

  @Test
  void callsMadeDuringTheDrainAreAdmittedAndAwaited() {
    async
        // Spring itself does not wait for this executor's threads.
        .withBean("taskExecutor", Executor.class, () -> NEW_THREAD)
        .run(
            context -> {
              Jobs jobs = context.getBean(Jobs.class);
              TaskGroup tasks = defaultGroup(context);
              Task request = tasks.enter("request");
              tasks.shutdown();
              var closed = CompletableFuture.runAsync(context::close, NEW_THREAD);
              until(() -> !events.isEmpty());
              jobs.call(
                  () -> {
                    tasks.awaitBlocking();
                    Calls.takeAMoment();
                    return jobs.call(() -> seen.add("second step"));
                  });
              request.close();
              closed.join();
              assertThat(seen).containsExactly("second step");
              assertThat(jobs.call(() -> "after the drain").join()).isEqualTo("after the drain");
            });
    assertThat(logged(WARN)).isEmpty();
  }

  @Test
  void stuckCallsAreReportedAndInterruptedWheneverTheyWereMade() {
    async
        .withPropertyValues("waitgroup.drain.grace=10ms")
        .run(
            context -> {
              Jobs jobs = context.getBean(Jobs.class);
              var early = jobs.call(this::threadOnceReleased);
              defaultGroup(context).shutdown();
              var late = jobs.call(this::threadOnceReleased);
              context.close();
              assertThatThrownBy(early::join).hasRootCauseInstanceOf(InterruptedException.class);
              assertThatThrownBy(late::join).hasRootCauseInstanceOf(InterruptedException.class);
            });
    assertThat(logged(WARN)).hasSize(2).allMatch(line -> line.contains("@Async ("));
  }

  /** Makes one call, checks under which names it counts, and returns the thread that ran it. */
  private Thread countedCall(ConfigurableApplicationContext context, String... names) {
    var call = context.getBean(Jobs.class).call(this::threadOnceReleased);
    List<RunningTask> running = defaultGroup(context).running();
    release.countDown();
    assertThat(running).map(RunningTask::name).containsExactly(names);
    return call.join();
  }

  private Thread threadOnceReleased() throws InterruptedException {
    release.await();
    return Thread.currentThread();
  }

  static class Jobs {
    @Async
    <T> CompletableFuture<T> call(Callable<T> work) {
      try {
        return CompletableFuture.completedFuture(work.call());
      } catch (Exception e) {
        return CompletableFuture.failedFuture(e);
      }
    }

    @Async
    void fail() {
      throw new IllegalStateException("no paper");
    }
  }

  @Configuration(proxyBeanMethods = false)
  @EnableAsync
  static class Application {
    @Bean
    Jobs jobs() {
      return new Jobs();
    }
  }

  @Configuration(proxyBeanMethods = false)
  @EnableScheduling
  static class Nightly {
    @Scheduled(cron = "0 0 3 * * *")
    void report() {}
  }
}
