package dev.waitgroup.spring;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.spring.Comparison.Run;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.condition.EnabledIf;
import org.springframework.aop.interceptor.AsyncUncaughtExceptionHandler;
import org.springframework.boot.SpringBootVersion;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.TaskDecorator;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.AsyncConfigurer;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.security.concurrent.DelegatingSecurityContextCallable;
import org.springframework.security.concurrent.DelegatingSecurityContextExecutor;
import org.springframework.security.concurrent.DelegatingSecurityContextRunnable;
import org.springframework.security.task.DelegatingSecurityContextAsyncTaskExecutor;

/** With and without the starter: what an {@code @Async} call answers, and as whom it runs. */
class SameCallsTest {
  private static final Callable<String> FAILING =
      () -> {
        throw new IOException("no paper");
      };

  @Threads.OnEach
  void everyReturnTypeAnswersAlike(Threads threads) {
    Run with =
        new Comparison(threads)
            .play(
                run -> {
                  run.tell(() -> run.calls.fire(() -> run.finish("void")));
                  run.tell(() -> run.calls.fire(FAILING::call));
                  run.ask(() -> run.calls.promise(() -> "kept").get());
                  run.ask(() -> run.calls.promise(FAILING).join());
                  run.ask(() -> run.calls.future(() -> "later").get());
                  run.ask(() -> run.calls.future(FAILING).get());
                  run.ask(() -> run.calls.future(() -> 1).getClass().getSimpleName());
                  run.ask(() -> run.calls.relay(completedFuture("passed on")).get());
                  run.ask(() -> run.calls.relay(failedFuture(new AssertionError())).get());
                  run.ask(() -> run.calls.relay(null).get());
                  run.ask(run.calls::plain);
                });
    assertThat(with.finished).containsExactly("void as nobody");
    assertThat(with.answers)
        .containsExactly(
            "accepted",
            "accepted",
            "kept",
            "CompletionException < IOException",
            "later",
            "ExecutionException < IOException",
            "FutureTask",
            "passed on",
            "ExecutionException < AssertionError",
            "null",
            "IllegalArgumentException");
  }

  @Threads.OnEach
  @EnabledIf("bootHasListenableFutures")
  void listenableFutureAnswersAlike(Threads threads) {
    Run with =
        new Comparison(
                threads,
                (app, run) ->
                    app.withBean(Listenable.class).withBean(Executor.class, threads::single))
            .play(run -> run.ask(() -> Listenable.ask(run)));
    assertThat(with.answers).containsExactly("heard");
  }

  static boolean bootHasListenableFutures() {
    return SpringBootVersion.getVersion().startsWith("3.");
  }

  @Threads.OnEach
  void cancellingAFutureStopsTheSameWork(Threads threads) {
    Run with =
        new Comparison(threads, (app, run) -> app.withBean(Executor.class, threads::single))
            .play(
                run -> {
                  CountDownLatch begun = new CountDownLatch(1);
                  Future<?> running = run.calls.future(() -> untilInterrupted(run, begun));
                  Future<?> queued = run.calls.future(() -> run.finished.add("queued"));
                  Future<?> promised = run.calls.promise(() -> run.finished.add("promised"));
                  begun.await();
                  List.of(promised, queued, running).forEach(f -> run.ask(() -> f.cancel(true)));
                  run.ask(() -> run.calls.future(Thread::interrupted).get());
                });
    assertThat(with.finished).containsExactly("interrupted as nobody");
    assertThat(with.answers).containsExactly("true", "true", "true", "false");
  }

  @Threads.OnEach
  void tenCallsQueuedOnANamedExecutorAtTheCloseAreAllSent(Threads threads) {
    Run with =
        new Comparison(threads, (app, run) -> app.withBean("mail", Executor.class, threads::single))
            .play(
                run -> {
                  run.calls.mail(run::awaitClose);
                  IntStream.range(0, 10).forEach(i -> run.calls.mail(() -> send(run, i)));
                });
    assertThat(with.finished).hasSize(10);
  }

  @Threads.OnEach
  void executorThatIsNamedButMissingFailsTheCaller(Threads threads) {
    Run with = new Comparison(threads).play(run -> run.tell(() -> run.calls.mail(() -> {})));
    assertThat(with.answers).containsExactly("NoSuchBeanDefinitionException");
  }

  @Threads.OnEach
  void configurerIsAskedOnceAndItsHandlerHearsOfEachFailure(Threads threads) {
    Run with =
        new Comparison(
                threads,
                (app, run) -> app.withBean(AsyncConfigurer.class, () -> configurer(threads, run)))
            .play(
                run -> {
                  run.ask(() -> run.calls.promise(() -> Thread.currentThread().getName()).get());
                  run.calls.fire(FAILING::call);
                });
    assertThat(with.answers).containsExactly("made an executor", "configured-1");
    assertThat(with.finished).containsExactly("handled fire as nobody");
  }

  @Threads.OnEach
  void decoratorCarriesTheUser(Threads threads) {
    TaskDecorator decorator = DelegatingSecurityContextRunnable::new;
    assertEachRunsAsItsCaller(
        new Comparison(threads, (app, run) -> app.withBean(TaskDecorator.class, () -> decorator)));
  }

  @Threads.OnEach
  void securitysExecutorsCarryTheUser(Threads threads) {
    assertEachRunsAsItsCaller(
        on(threads, () -> new DelegatingSecurityContextExecutor(perJob(threads))));
    assertEachRunsAsItsCaller(
        on(threads, () -> new DelegatingSecurityContextAsyncTaskExecutor(perJob(threads))));
  }

  @Threads.OnEach
  void poolThatOverridesSubmitCarriesTheUser(Threads threads) {
    assertEachRunsAsItsCaller(on(threads, () -> threads.single(new CarryingPool())));
  }

  private static void assertEachRunsAsItsCaller(Comparison comparison) {
    Run with =
        comparison.play(
            run -> {
              Users.as("ann", () -> run.calls.fire(() -> run.finish("void")));
              Users.as("bob", () -> run.ask(() -> run.calls.future(Users::current).get()));
              Users.as("cy", () -> run.ask(() -> run.calls.promise(Users::current).get()));
              run.ask(() -> run.calls.future(Users::current).get());
            });
    assertThat(with.finished).containsExactly("void as ann");
    assertThat(with.answers).containsExactly("bob", "cy", "nobody");
  }

  private static Comparison on(Threads threads, Supplier<Executor> executor) {
    return new Comparison(
        threads, (app, run) -> app.withBean("taskExecutor", Executor.class, executor));
  }

  private static SimpleAsyncTaskExecutor perJob(Threads threads) {
    SimpleAsyncTaskExecutor executor = new SimpleAsyncTaskExecutor("configured-");
    executor.setVirtualThreads(threads == Threads.VIRTUAL);
    return executor;
  }

  private static AsyncConfigurer configurer(Threads threads, Run run) {
    return new AsyncConfigurer() {
      @Override
      public Executor getAsyncExecutor() {
        run.answers.add("made an executor");
        return perJob(threads);
      }

      @Override
      public AsyncUncaughtExceptionHandler getAsyncUncaughtExceptionHandler() {
        return (thrown, method, arguments) -> {
          Calls.unchecked(run::awaitClose);
          Calls.unchecked(Calls::takeAMoment);
          run.finish("handled " + method.getName());
        };
      }
    };
  }

  private static void send(Run run, int mail) throws InterruptedException {
    Thread.sleep(2);
    run.finish("mail " + mail);
  }

  private static Object untilInterrupted(Run run, CountDownLatch begun) {
    begun.countDown();
    try {
      new CountDownLatch(1).await();
    } catch (InterruptedException e) {
      run.finish("interrupted");
    }
    return null;
  }

  @SuppressWarnings({"deprecation", "removal"})
  static class Listenable {
    static String ask(Run run) throws Exception {
      return run.bean(Listenable.class).answer().get();
    }

    @Async
    org.springframework.util.concurrent.ListenableFuture<String> answer() {
      return org.springframework.scheduling.annotation.AsyncResult.forValue("heard");
    }
  }

  @SuppressWarnings("serial")
  static class CarryingPool extends ThreadPoolTaskExecutor {
    @Override
    public <T> Future<T> submit(Callable<T> work) {
      return super.submit(new DelegatingSecurityContextCallable<>(work));
    }

    @Override
    public <T> CompletableFuture<T> submitCompletable(Callable<T> work) {
      return super.submitCompletable(new DelegatingSecurityContextCallable<>(work));
    }
  }
}
