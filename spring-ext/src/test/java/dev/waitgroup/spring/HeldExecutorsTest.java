package dev.waitgroup.spring;

import static ch.qos.logback.classic.Level.WARN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.TaskGroup;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.scheduling.concurrent.SimpleAsyncTaskScheduler;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.scheduling.concurrent.ThreadPoolTaskScheduler;

/** A client of phase zero that depends on an executor, ahead of which Spring would stop it. */
class HeldExecutorsTest extends StarterFixture {
  private final TaskGroup tasks = TaskGroup.create();
  private final List<String> seen = new CopyOnWriteArrayList<>();
  private final CountDownLatch executorsStop = new CountDownLatch(1);
  private final Phase client = new Phase(0, () -> seen.add("stopped"));

  static Stream<Executor> executors() {
    return Stream.of(
        new ThreadPoolTaskExecutor(),
        new ThreadPoolTaskScheduler(),
        new SimpleAsyncTaskScheduler());
  }

  @ParameterizedTest
  @MethodSource("executors")
  void clientRunsUntilTheTasksHaveEnded(Executor executor) {
    on(executor).run(context -> tasks.execute("task", NEW_THREAD, duringTheClose(this::use)));
    assertThat(seen).containsExactly("used", "stopped");
  }

  @ParameterizedTest
  @MethodSource("executors")
  void executorsOwnJobStillStartsTasks(Executor executor) {
    CountDownLatch begun = new CountDownLatch(1);
    Runnable job = duringTheClose(() -> tasks.execute("task", NEW_THREAD, this::use));
    on(executor)
        .run(
            context -> {
              executor.execute(
                  () -> {
                    begun.countDown();
                    job.run();
                  });
              begun.await();
            });
    assertThat(seen).containsExactly("used", "stopped");
    assertThat(logged(WARN)).isEmpty();
  }

  @Test
  @Tag("slow")
  void clientsLoopOnTheExecutorDoesNotUseUpTheGrace() {
    Executor executor = new ThreadPoolTaskExecutor();
    on(executor)
        .withPropertyValues("waitgroup.drain.grace=25s")
        .run(
            context -> {
              executor.execute(() -> until(() -> !client.isRunning()));
              assertThat(beginClosing(context, tasks)).succeedsWithin(Duration.ofSeconds(20));
            });
  }

  private void use() {
    seen.add("used");
  }

  private Runnable duringTheClose(Runnable work) {
    return () -> {
      Calls.unchecked(executorsStop::await);
      Calls.unchecked(Calls::takeAMoment);
      work.run();
    };
  }

  private ApplicationContextRunner on(Executor executor) {
    return runner
        .withBean("taskGroup", TaskGroup.class, () -> tasks)
        .withBean(
            "closing", Phase.class, () -> new Phase(Phase.EXECUTORS, executorsStop::countDown))
        .withBean("pool", Executor.class, () -> executor)
        .withBean("client", Phase.class, () -> client, bean -> bean.setDependsOn("pool"));
  }
}
