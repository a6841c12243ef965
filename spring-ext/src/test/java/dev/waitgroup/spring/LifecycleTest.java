package dev.waitgroup.spring;

import static ch.qos.logback.classic.Level.INFO;
import static ch.qos.logback.classic.Level.WARN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.springframework.boot.SpringBootVersion;
import org.springframework.context.ApplicationListener;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.PriorityOrdered;

/** When the drain happens, and when it does not. */
class LifecycleTest extends StarterFixture {
  private final List<String> seen = new CopyOnWriteArrayList<>();

  @Test
  void runsOnTheBootThatTheBuildNames() {
    assertThat(SpringBootVersion.getVersion()).isEqualTo(System.getProperty("boot.version"));
  }

  @Test
  void drainsAfterTheWebServerStopsAndBeforeAnyPhaseBelowTheExecutors() {
    TaskGroup tasks = TaskGroup.create();
    runner
        .withBean("taskGroup", TaskGroup.class, () -> tasks)
        .withBean("server", Probe.class, () -> new Probe(Integer.MAX_VALUE - 2048, tasks))
        .withBean("lower", Probe.class, () -> new Probe(Integer.MAX_VALUE / 2 - 1, tasks))
        .run(
            context -> {
              Task task = tasks.enter("job");
              var closed = beginClosing(context, tasks);
              Calls.takeAMoment();
              task.close();
              closed.join();
            });
    assertThat(seen).containsExactly("open with 1", "shut down with 0");
    assertThat(logged(INFO)).anyMatch(line -> line.equals("taskGroup drained cleanly"));
    assertThat(logged(WARN)).isEmpty();
  }

  @Test
  void secondStepRunsOnBootsExecutorDuringTheDrain() {
    runner.run(
        context -> {
          TaskGroup tasks = defaultGroup(context);
          Executor executor = context.getBean("applicationTaskExecutor", Executor.class);
          CompletableFuture<Void> draining = new CompletableFuture<>();
          tasks.onShutdown(() -> draining.complete(null));
          tasks.execute(
              "first",
              executor,
              () -> {
                draining.join();
                TaskGroup.current().execute("second", executor, () -> seen.add("second"));
              });
          context.close();
          assertThat(seen).containsExactly("second");
        });
  }

  @Test
  void pollingLoopStopsWithoutUsingUpTheGrace() {
    runner.run(
        context -> {
          TaskGroup tasks = defaultGroup(context);
          CountDownLatch stop = new CountDownLatch(1);
          tasks.onShutdown(stop::countDown);
          var loop =
              tasks.submit(
                  "poll",
                  NEW_THREAD,
                  () -> {
                    stop.await();
                    return "stopped";
                  });
          context.close();
          assertThat(loop).isCompletedWithValue("stopped");
          assertThat(tasks.isCancelled()).isFalse();
        });
  }

  @Test
  void stuckTaskIsNamedAndCancelledAndADeafOneIsAbandoned() {
    runner
        .withPropertyValues("waitgroup.drain.grace=10ms", "waitgroup.drain.after-cancel=200ms")
        .run(
            context -> {
              TaskGroup tasks = defaultGroup(context);
              Task stuck = stuck(tasks, "stuck");
              tasks.enter("deaf");
              context.close();
              until(stuck::isCancelled);
              assertThat(logged(WARN)).singleElement().asString().contains("stuck", "deaf");
            });
  }

  @Test
  void logTellsWaitingTasksFromRunningOnes() {
    runner
        .withPropertyValues("waitgroup.drain.grace=0")
        .run(
            context -> {
              TaskGroup four = defaultGroup(context).limitedTo(4);
              IntStream.range(0, 149).forEach(i -> four.execute("job", never -> {}, () -> {}));
            });
    assertThat(logged(INFO)).singleElement().asString().contains("4 running and 145 waiting");
    assertThat(logged(WARN)).singleElement().asString().contains("4 running", "145 waiting");
  }

  @Test
  void executorThatMissedTheCloseEventStillRunsItsQueue() {
    runner
        .withBean(Thrower.class)
        .withPropertyValues("spring.task.execution.pool.core-size=1")
        .run(
            context -> {
              TaskGroup tasks = defaultGroup(context);
              Executor executor = context.getBean("applicationTaskExecutor", Executor.class);
              tasks.execute("first", executor, () -> until(tasks::isShutdown));
              tasks.execute("second", executor, () -> Calls.unchecked(Calls::takeAMoment));
              tasks.execute("third", executor, () -> seen.add("third"));
            });
    assertThat(seen).containsExactly("third");
  }

  @Test
  void shutdownActionThatBlocksDoesNotHangTheClose() {
    CompletableFuture<Void> closed = new CompletableFuture<>();
    runner
        .withPropertyValues("waitgroup.drain.grace=10ms")
        .run(
            context -> {
              defaultGroup(context).onShutdown(closed::join);
              stuck(defaultGroup(context), "stuck");
            });
    closed.complete(null);
    assertThat(logged(WARN)).singleElement().asString().contains("stuck");
  }

  @Test
  void groupAdmitsWorkAfterStopAndStart() {
    runner.run(
        context -> {
          TaskGroup tasks = defaultGroup(context);
          Task across = tasks.enter("across");
          context.stop();
          context.start();
          assertThat(across.isCancelled()).isFalse();
          across.close();
          Executor executor = context.getBean("applicationTaskExecutor", Executor.class);
          assertThat(tasks.submit("after", executor, () -> "done").join()).isEqualTo("done");
        });
  }

  @Test
  void contextThatWasStoppedIsStillDrainedInItsPhase() {
    runner.run(
        context -> {
          TaskGroup tasks = defaultGroup(context);
          Executor executor = context.getBean("applicationTaskExecutor", Executor.class);
          context.stop();
          // The stopped executor holds this back until the context closes.
          var queued = tasks.submit("queued", executor, () -> "done");
          Task open = tasks.enter("open");
          var closed = beginClosing(context, tasks);
          assertThat(queued.join()).isEqualTo("done");
          open.close();
          closed.join();
          assertThat(tasks.isCancelled()).isFalse();
          assertThat(logged(INFO)).anyMatch(line -> line.contains("PT20S"));
        });
  }

  @Test
  void closingAChildLeavesTheGroupOpen() {
    runner.run(
        context -> {
          try (GenericApplicationContext child = new GenericApplicationContext(context)) {
            child.refresh();
          }
          context.stop();
          assertThat(defaultGroup(context).isShutdown()).isFalse();
        });
  }

  @Test
  void listenerThatThrowsOnCloseDoesNotSkipTheDrain() {
    runner
        .withBean(Thrower.class)
        .run(
            context -> {
              TaskGroup tasks = defaultGroup(context);
              tasks.onShutdown(tasks.enter("job")::close);
              context.close();
            });
    assertThat(logged(INFO)).anyMatch(line -> line.contains("PT20S"));
    assertThat(logged(WARN)).isEmpty();
  }

  @Test
  void drainThatSpringCutsShortStillNamesAndCancelsItsTasks() {
    runner
        .withPropertyValues("spring.lifecycle.timeout-per-shutdown-phase=10ms")
        .run(
            context -> {
              Task task = stuck(defaultGroup(context), "stuck");
              context.close();
              assertThat(task.isCancelled()).isTrue();
              assertThat(logged(WARN)).anyMatch(line -> line.contains("stuck"));
              // The first drain reports too, and must not do so in the next test's log.
              until(
                  () ->
                      events.stream().filter(e -> e.getMessage().contains(" drained")).count()
                          == 2);
            });
  }

  @Test
  void taskThatEndsOnlyAfterSpringHasCutTheDrainShortIsNotCalledClean() {
    TaskGroup tasks = TaskGroup.create();
    Task task = tasks.enter("needs the client");
    runner
        .withPropertyValues("spring.lifecycle.timeout-per-shutdown-phase=10ms")
        .withBean("taskGroup", TaskGroup.class, () -> tasks)
        .withBean("client", Phase.class, () -> new Phase(0, task::close))
        .run(context -> assertThat(context).hasNotFailed());
    assertThat(logged(WARN)).anyMatch(line -> line.startsWith("taskGroup drained, but"));
    assertThat(logged(INFO)).noneMatch(line -> line.contains("cleanly"));
  }

  @Test
  void failedStartUpNamesAndCancelsTheTasksThatHadBegun() {
    TaskGroup tasks = TaskGroup.create();
    Task task = stuck(tasks, "warm up");
    runner
        .withBean("taskGroup", TaskGroup.class, () -> tasks)
        .withBean(
            Probe.class,
            () ->
                new Probe(0, tasks) {
                  @Override
                  public void start() {
                    throw new IllegalStateException("the port is in use");
                  }
                })
        .run(context -> assertThat(context).hasFailed());
    assertThat(task.isCancelled()).isTrue();
    assertThat(logged(WARN)).singleElement().asString().contains("warm up");
  }

  static class Thrower implements ApplicationListener<ContextClosedEvent>, PriorityOrdered {
    @Override
    public void onApplicationEvent(ContextClosedEvent event) {
      throw new IllegalStateException("broken listener");
    }

    @Override
    public int getOrder() {
      return HIGHEST_PRECEDENCE;
    }
  }

  /** Records the state of the group when its phase stops. */
  class Probe implements SmartLifecycle {
    private final int phase;
    private final TaskGroup tasks;
    private boolean running;

    Probe(int phase, TaskGroup tasks) {
      this.phase = phase;
      this.tasks = tasks;
    }

    @Override
    public int getPhase() {
      return phase;
    }

    @Override
    public void start() {
      running = true;
    }

    @Override
    public void stop() {
      running = false;
      seen.add((tasks.isShutdown() ? "shut down" : "open") + " with " + tasks.count());
    }

    @Override
    public boolean isRunning() {
      return running;
    }
  }
}
