package dev.waitgroup.spring;

import static ch.qos.logback.classic.Level.INFO;
import static ch.qos.logback.classic.Level.WARN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

/** {@code @Async} calls at the end of the drain, on an executor that Spring does not wait for. */
class AsyncShutdownTest extends StarterFixture {
  private static final Executor QUICKER_THAN_ITS_CALLER =
      job -> CompletableFuture.runAsync(job, NEW_THREAD).join();

  private final TaskGroup tasks = TaskGroup.create();
  private final List<String> seen = new CopyOnWriteArrayList<>();
  private final CountDownLatch release = new CountDownLatch(1);
  private final ApplicationContextRunner async =
      runner
          .withUserConfiguration(Calls.Enabled.class)
          .withBean("taskGroup", TaskGroup.class, () -> tasks)
          .withBean("taskExecutor", Executor.class, () -> NEW_THREAD);

  @Test
  void withNoGraceSetACallOutlivesTheCancellationAndIsNamedAtTheEnd() {
    async
        // Spring then cuts the drain short, which cancels as the end of the grace does.
        .withPropertyValues(
            "spring.lifecycle.timeout-per-shutdown-phase=1ms", "waitgroup.drain.after-cancel=20ms")
        .run(
            context -> {
              var call = context.getBean(Calls.class).promise(this::onceReleased);
              context.close();
              assertThat(tasks.isCancelled()).isTrue();
              release.countDown();
              assertThat(call.join()).isEqualTo("finished");
              // The first drain reports too, and must not do so in the next test's log.
              until(
                  () ->
                      events.stream().filter(e -> e.getMessage().contains(" drained")).count()
                          == 2);
            });
    assertThat(logged(WARN)).anyMatch(line -> line.endsWith("unfinished @Async calls: 1"));
  }

  @Test
  void lateCallsMayMakeFurtherCallsAndStartFollowUps() {
    async
        .withBean("mail", Executor.class, () -> QUICKER_THAN_ITS_CALLER)
        .run(
            context -> {
              Calls calls = context.getBean(Calls.class);
              Task open = tasks.enter("open");
              var closed = beginClosing(context, tasks);
              until(() -> refuses(tasks));
              TaskGroup late = context.getBean(AsyncCalls.class).late;
              Calls.Work fifth = () -> lastOnce(() -> late.count() == 1);
              Calls.Work third =
                  () -> TaskGroup.current().execute("fourth", NEW_THREAD, () -> calls.fire(fifth));
              calls
                  .promise(
                      () -> {
                        until(() -> refuses(late));
                        return "first";
                      })
                  .thenRun(() -> calls.mail(() -> calls.mail(third)));
              open.close();
              closed.join();
              assertThat(seen).containsExactly("last");
            });
  }

  @Test
  void callAfterTheDrainRunsAndItsFollowUpsAreRefusedAloud() {
    async.run(
        context -> {
          Calls calls = context.getBean(Calls.class);
          context.close();
          assertThat(calls.promise(() -> TaskGroup.current().tryEnter("receipt")).join()).isNull();
        });
    assertThat(logged(WARN)).singleElement().asString().contains("receipt REFUSED");
  }

  @Test
  void callThatClosesTheContextIsNotWaitedFor() {
    async.run(
        context -> {
          CompletableFuture<Boolean> interrupted =
              context
                  .getBean(Calls.class)
                  .promise(
                      () -> {
                        context.close();
                        return Thread.interrupted();
                      });
          assertThat(interrupted.join()).isFalse();
        });
    assertThat(logged(INFO)).containsExactly("taskGroup drained cleanly");
  }

  @Test
  void childWaitsForItsOwnCallsThoughTheyCountInItsParentsGroup() {
    runner.run(
        parent -> {
          runner
              .withParent(parent)
              .withUserConfiguration(Calls.Enabled.class)
              .withBean("mail", Executor.class, () -> NEW_THREAD)
              .run(
                  child -> {
                    child.getBean(Calls.class).mail(() -> lastOnce(child::isClosed));
                    assertThat(defaultGroup(parent).count()).isOne();
                  });
          assertThat(seen).containsExactly("last");
          assertThat(defaultGroup(parent).isShutdown()).isFalse();
        });
  }

  private String onceReleased() throws InterruptedException {
    release.await();
    return "finished";
  }

  private void lastOnce(Callable<Boolean> condition) {
    until(condition);
    last();
  }

  private void last() {
    Calls.unchecked(Calls::takeAMoment);
    seen.add("last");
  }
}
