package dev.waitgroup.spring;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.function.BiFunction;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.context.LifecycleAutoConfiguration;
import org.springframework.boot.autoconfigure.task.TaskExecutionAutoConfiguration;
import org.springframework.boot.autoconfigure.task.TaskSchedulingAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ConfigurableApplicationContext;

/**
 * Runs and closes one application, alone and with the starter, side by side. With the starter it
 * must finish at least the same work as the same users, and its callers must get the same answers.
 */
final class Comparison {
  /** Well short of the grace, which none of these applications has a reason to use up. */
  private static final Duration PROMPT = Duration.ofSeconds(15);

  interface Script {
    void play(Run run) throws Exception;
  }

  /** One life of the application. It is a bean there too. */
  static final class Run {
    final List<String> finished = new CopyOnWriteArrayList<>();
    final List<String> answers = new CopyOnWriteArrayList<>();
    private final CountDownLatch executorsStop = new CountDownLatch(1);
    private ConfigurableApplicationContext context;
    Calls calls;

    <T> T bean(Class<T> type) {
      return context.getBean(type);
    }

    void close() {
      context.close();
    }

    void finish(String work) {
      finished.add(work + " as " + Users.current());
    }

    void awaitFinished(int count) {
      StarterFixture.until(() -> finished.size() >= count);
    }

    /** Returns once the close has come to the phase in which executors and schedulers stop. */
    void awaitClose() throws InterruptedException {
      assertThat(executorsStop.await(30, SECONDS)).isTrue();
    }

    /** Records what the call returns, or the types of what it throws and of the causes. */
    void ask(Callable<?> call) {
      try {
        answers.add(String.valueOf(call.call()));
      } catch (Exception thrown) {
        List<String> types = new ArrayList<>();
        for (Throwable link = thrown; link != null; link = link.getCause()) {
          types.add(link.getClass().getSimpleName());
        }
        answers.add(String.join(" < ", types));
      }
    }

    void tell(Runnable call) {
      ask(
          () -> {
            call.run();
            return "accepted";
          });
    }
  }

  private final Threads threads;
  private final BiFunction<ApplicationContextRunner, Run, ApplicationContextRunner> setUp;
  private Duration closeWithin = PROMPT;

  Comparison(
      Threads threads, BiFunction<ApplicationContextRunner, Run, ApplicationContextRunner> setUp) {
    this.threads = threads;
    this.setUp = setUp;
  }

  Comparison(Threads threads, String... properties) {
    this(threads, (application, run) -> application.withPropertyValues(properties));
  }

  Comparison closingWithin(Duration time) {
    closeWithin = time;
    return this;
  }

  /** Returns the run with the starter. */
  Run play(Script script) {
    var beside = CompletableFuture.supplyAsync(() -> live(script), StarterFixture.NEW_THREAD);
    Run with = live(script, TaskGroupAutoConfiguration.class);
    Run alone = beside.join();
    assertThat(with.answers).as("what callers got").isEqualTo(alone.answers);
    assertThat(alone.finished).as("the work that Spring alone finished").isSubsetOf(with.finished);
    return with;
  }

  /** Returns the run as it stood when the close returned, since a JVM would then exit. */
  private Run live(Script script, Class<?>... starter) {
    Run run = new Run();
    Run atExit = new Run();
    ApplicationContextRunner application =
        new ApplicationContextRunner()
            .withConfiguration(
                AutoConfigurations.of(
                    TaskExecutionAutoConfiguration.class,
                    TaskSchedulingAutoConfiguration.class,
                    LifecycleAutoConfiguration.class))
            .withConfiguration(AutoConfigurations.of(starter))
            .withPropertyValues(threads.property())
            .withUserConfiguration(Calls.Enabled.class)
            .withBean(Run.class, () -> run)
            .withBean(
                "closing",
                Phase.class,
                () -> new Phase(Phase.EXECUTORS, run.executorsStop::countDown));
    setUp
        .apply(application, run)
        .run(
            context -> {
              run.context = context;
              run.calls = context.getBean(Calls.class);
              script.play(run);
              long start = System.nanoTime();
              context.close();
              atExit.finished.addAll(run.finished);
              atExit.answers.addAll(run.answers);
              assertThat(Duration.ofNanos(System.nanoTime() - start)).isLessThan(closeWithin);
            });
    return atExit;
  }
}
