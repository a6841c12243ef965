package dev.waitgroup.spring;

import static ch.qos.logback.classic.Level.ERROR;
import static ch.qos.logback.classic.Level.INFO;
import static ch.qos.logback.classic.Level.WARN;
import static java.util.concurrent.CompletableFuture.failedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waitgroup.EndedTask;
import dev.waitgroup.RunningTask;
import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.springframework.aop.framework.Advised;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.annotation.AdviceMode;
import org.springframework.core.task.AsyncTaskExecutor;
import org.springframework.scheduling.annotation.AsyncAnnotationAdvisor;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.security.concurrent.DelegatingSecurityContextExecutor;

/** How an {@code @Async} call counts, and how it ends. */
class AsyncOutcomesTest extends StarterFixture {
  private static final Calls.Work FAILING =
      () -> {
        throw new IllegalStateException("no paper");
      };

  private final TaskGroup tasks = TaskGroup.failFast();
  private final MeterRegistry registry = new SimpleMeterRegistry();
  private final List<EndedTask> ended = new CopyOnWriteArrayList<>();
  private final CountDownLatch release = new CountDownLatch(1);
  private final ApplicationContextRunner async =
      runner
          .withUserConfiguration(Calls.Enabled.class)
          .withBean("taskGroup", TaskGroup.class, () -> tasks)
          .withBean(MeterRegistry.class, () -> registry);

  AsyncOutcomesTest() {
    tasks.onTaskEnd(ended::add);
  }

  @Test
  void callThatNamesItsExecutorCountsOnce() {
    async
        .withBean("mail", Executor.class, () -> NEW_THREAD)
        .run(context -> assertCountsAs("@Async", context.getBean(Calls.class)));
  }

  @Test
  void namedExecutorThatAlreadyCountsIsNotCountedTwice() {
    async
        .withBean("mail", Executor.class, () -> tasks.executor("mail", NEW_THREAD))
        .run(context -> assertCountsAs("mail", context.getBean(Calls.class)));
  }

  @Test
  void norIsOneBehindSpringSecuritysWrapper() {
    async
        .withBean(
            "mail",
            Executor.class,
            () -> new DelegatingSecurityContextExecutor(tasks.executor("mail", NEW_THREAD)))
        .run(context -> assertCountsAs("mail", context.getBean(Calls.class)));
  }

  @Test
  void failureOnAnExecutorThatAlreadyCountsIsReportedAndCancelsNothing() {
    async
        .withBean("mail", Executor.class, () -> tasks.executor("mail", NEW_THREAD))
        .run(
            context ->
                context
                    .getBean(Calls.class)
                    .mail(
                        () -> {
                          until(tasks::isShutdown);
                          FAILING.run();
                        }));
    assertThat(metered("failed")).isOne();
    assertThat(tasks.isCancelled()).isFalse();
    assertThat(logged(WARN)).singleElement().asString().contains("taskGroup", "1 failed");
    assertThat(logged(ERROR)).isEmpty();
  }

  @Test
  void proxyStillHasOneAdvisorOfSpringsType() {
    async.run(
        context ->
            assertThat(((Advised) context.getBean(Calls.class)).getAdvisors())
                .singleElement()
                .isInstanceOf(AsyncAnnotationAdvisor.class));
  }

  @Test
  void beanThatAPostProcessorNeedsIsCountedToo() {
    async
        .withBean("mail", Executor.class, () -> NEW_THREAD)
        .withBean(NeedsCalls.class)
        .run(context -> assertCountsAs("@Async", context.getBean(Calls.class)));
  }

  @Test
  void beanThatAPostProcessorHidesInAWrapperIsCountedToo() {
    BeanPostProcessor wrapping =
        new BeanPostProcessor() {
          @Override
          public Object postProcessAfterInitialization(Object bean, String name) {
            if (!(bean instanceof Calls calls)) {
              return bean;
            }
            return new Calls() {
              @Override
              void mail(Work work) {
                calls.mail(work);
              }
            };
          }
        };
    async
        .withBean("mail", Executor.class, () -> NEW_THREAD)
        .withBean(BeanPostProcessor.class, () -> wrapping)
        .run(context -> assertCountsAs("@Async", context.getBean(Calls.class)));
  }

  @Test
  void failuresCountAsFailedAndCancelNothing() {
    async.run(
        context -> {
          Calls calls = context.getBean(Calls.class);
          calls.fire(FAILING);
          calls.relay(failedFuture(new IOException("no ink")));
          CompletableFuture<String> later = new CompletableFuture<>();
          calls.relay(later);
          until(() -> later.getNumberOfDependents() > 0);
          later.completeExceptionally(new IOException("no stamp"));
          tasks.awaitBlocking();
          assertThat(tasks.isShutdown()).isFalse();
        });
    assertThat(ended)
        .map(task -> task.failure().getMessage())
        .containsExactlyInAnyOrder("no paper", "no ink", "no stamp");
    assertThat(metered("failed")).isEqualTo(3);
    assertThat(logged(ERROR)).isEmpty();
  }

  @Test
  void failureDuringTheDrainIsMeteredAndReportedAndLeftToSpringsHandler() {
    async.run(
        context -> {
          context
              .getBean(Calls.class)
              .fire(
                  () -> {
                    until(tasks::isShutdown);
                    FAILING.run();
                  });
        });
    assertThat(metered("failed")).isOne();
    assertThat(logged(WARN)).singleElement().asString().contains("taskGroup", "1 failed");
    assertThat(logged(ERROR)).isEmpty();
  }

  @Test
  void failedFutureOfALateCallIsMeteredAndLoggedAndNothingIsCalledClean() {
    async.run(
        context -> {
          Calls calls = context.getBean(Calls.class);
          Task open = tasks.enter("open");
          tasks.shutdown();
          var closed = CompletableFuture.runAsync(context::close, NEW_THREAD);
          until(() -> !logged(INFO).isEmpty());
          calls.relay(failedFuture(new IOException("no ink")));
          open.close();
          closed.join();
        });
    assertThat(metered("failed")).isOne();
    assertThat(logged(ERROR)).singleElement().asString().contains("@Async FAILED");
    assertThat(logged(WARN)).singleElement().asString().contains("@Async", "1 failed");
    assertThat(logged(INFO)).noneMatch(line -> line.contains("cleanly"));
  }

  @Test
  void executorsRefusalCountsAsRefused() {
    Executor full =
        work -> {
          throw new RejectedExecutionException("full");
        };
    async
        .withBean("mail", Executor.class, () -> full)
        .run(
            context ->
                assertThatThrownBy(() -> context.getBean(Calls.class).mail(() -> {}))
                    .hasRootCauseMessage("full"));
    assertThat(ended).map(EndedTask::outcome).containsExactly(EndedTask.Outcome.REFUSED);
  }

  @Test
  void callThatIsCancelledInTheQueueStopsCounting() {
    async
        .withPropertyValues("spring.task.execution.pool.core-size=1")
        .run(
            context -> {
              Calls calls = context.getBean(Calls.class);
              calls.fire(release::await);
              calls.promise(() -> "never").cancel(false);
              calls.future(() -> "never").cancel(false);
              until(() -> tasks.count() == 1);
              release.countDown();
            });
    assertThat(metered("cancelled")).isEqualTo(2);
    assertThat(logged(WARN)).isEmpty();
  }

  @Test
  void callsThatRaceTheirCancellationAllEndAndNoneRunsUncounted() {
    AtomicInteger uncounted = new AtomicInteger();
    Callable<Integer> work = () -> uncounted.addAndGet(tasks.count() == 0 ? 1 : 0);
    async.run(
        context -> {
          Calls calls = context.getBean(Calls.class);
          for (int i = 0; i < 1_000; i++) {
            calls.promise(work).cancel(false);
            calls.future(work).cancel(true);
            calls.fire(work::call);
          }
        });
    assertThat(tasks.count()).isZero();
    assertThat(uncounted).hasValue(0);
    assertThat(metered("succeeded")).isGreaterThanOrEqualTo(1_000);
    assertThat(metered("succeeded") + metered("cancelled")).isGreaterThanOrEqualTo(3_000);
  }

  @Test
  void callThatItsExecutorRunsTwiceCountsEachTime() {
    async
        .withBean("mail", Executor.class, Twice::new)
        .run(context -> context.getBean(Calls.class).mail(TaskGroup::current));
    assertThat(metered("succeeded")).isEqualTo(2);
  }

  @Test
  void aspectJModeIsSaidToBeUncounted() {
    runner.withUserConfiguration(Woven.class).run(context -> assertThat(context).hasNotFailed());
    assertThat(logged(WARN)).singleElement().asString().contains("not counted", "AspectJ");
  }

  private void assertCountsAs(String name, Calls calls) {
    calls.mail(release::await);
    List<RunningTask> running = tasks.running();
    release.countDown();
    assertThat(running).map(RunningTask::name).containsExactly(name);
  }

  private long metered(String outcome) {
    return registry.get("waitgroup.tasks.ended").tag("outcome", outcome).timer().count();
  }

  static class NeedsCalls implements BeanPostProcessor {
    NeedsCalls(Calls calls) {}
  }

  static class Twice implements AsyncTaskExecutor {
    @Override
    public void execute(Runnable job) {
      job.run();
    }

    @Override
    public <T> Future<T> submit(Callable<T> job) {
      Calls.unchecked(job::call);
      Calls.unchecked(job::call);
      return new CompletableFuture<>();
    }
  }

  @EnableAsync(mode = AdviceMode.ASPECTJ)
  static class Woven {}
}
