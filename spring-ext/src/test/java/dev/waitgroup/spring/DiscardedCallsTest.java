package dev.waitgroup.spring;

import static ch.qos.logback.classic.Level.WARN;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.TaskGroup;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.security.concurrent.DelegatingSecurityContextExecutor;

/** A pool with one thread and one place in its queue, which discards all other calls. */
class DiscardedCallsTest extends StarterFixture {
  private final TaskGroup tasks = TaskGroup.create();
  private final CountDownLatch release = new CountDownLatch(1);
  private final ThreadPoolTaskExecutor pool = Threads.PLATFORM.single();

  DiscardedCallsTest() {
    pool.setQueueCapacity(1);
    pool.setRejectedExecutionHandler(new ThreadPoolExecutor.DiscardPolicy());
  }

  @AfterEach
  void stopPool() {
    pool.shutdown();
  }

  @Test
  void busyPoolLeaksNeitherArgumentsNorCounts() {
    on(pool)
        .run(
            context -> {
              List<WeakReference<?>> arguments = new ArrayList<>();
              for (int i = 0; i < 1_000; i++) {
                Calls.Work argument = release::await;
                arguments.add(new WeakReference<>(argument));
                context.getBean(Calls.class).fire(argument);
              }
              System.gc();
              assertThat(arguments).filteredOn(held -> !held.refersTo(null)).hasSize(2);
              until(() -> tasks.count() == 2);
              release.countDown();
            });
    assertThat(logged(WARN)).singleElement().asString().contains("discarded");
  }

  @Test
  void callsWhoseFuturesAreKeptDoNotDelayTheClose() {
    List<Future<?>> kept = new ArrayList<>();
    on(pool)
        .run(
            context -> {
              Calls calls = context.getBean(Calls.class);
              calls.fire(() -> until(tasks::isShutdown));
              for (int i = 0; i < 10; i++) {
                kept.add(calls.future(() -> "sent"));
              }
            });
    assertThat(kept).filteredOn(Future::isDone).hasSize(1);
    assertThat(tasks.isCancelled()).isFalse();
    assertThat(logged(WARN)).anyMatch(line -> line.contains("9 cancelled"));
  }

  @Test
  void poolBehindAWrapperDoesNotDelayTheClose() {
    pool.initialize();
    on(new DelegatingSecurityContextExecutor(pool))
        .withPropertyValues("waitgroup.drain.grace=8s")
        .run(
            context -> {
              // This leaves the heap no reason of its own to collect.
              System.gc();
              tasks.onShutdown(release::countDown);
              for (int i = 0; i < 10; i++) {
                context.getBean(Calls.class).fire(release::await);
              }
            });
    assertThat(tasks.isCancelled()).isFalse();
    assertThat(logged(WARN)).anyMatch(line -> line.contains("discarded"));
  }

  @Test
  void keptFuturesOfAWrappedPoolWithAHandlerOfItsOwnDoNotDelayTheClose() {
    List<Future<?>> kept = new ArrayList<>();
    pool.setRejectedExecutionHandler((job, full) -> {});
    pool.initialize();
    Executor secured = new DelegatingSecurityContextExecutor(pool);
    on(job -> secured.execute(job))
        .run(
            context -> {
              Calls calls = context.getBean(Calls.class);
              calls.fire(() -> until(tasks::isShutdown));
              for (int i = 0; i < 10; i++) {
                kept.add(calls.future(() -> "sent"));
              }
            });
    assertThat(kept).filteredOn(Future::isDone).hasSize(1);
    assertThat(tasks.isCancelled()).isFalse();
  }

  @Test
  void callThatWaitsForASlotIsAwaitedThoughItsPoolIsIdle() {
    AtomicInteger looks = new AtomicInteger();
    ThreadPoolExecutor idle =
        new ThreadPoolExecutor(0, 1, 1, SECONDS, new LinkedBlockingQueue<>()) {
          @Override
          public int getActiveCount() {
            looks.incrementAndGet();
            return super.getActiveCount();
          }
        };
    TaskGroup limited = TaskGroup.create().limitedTo(1);
    limited.execute("import", NEW_THREAD, () -> Calls.unchecked(release::await));
    tasks.onShutdown(release::countDown);
    List<Future<?>> kept = new ArrayList<>();
    on(limited.executor("mail", idle))
        .run(
            context -> {
              kept.add(context.getBean(Calls.class).future(() -> "sent"));
              until(() -> looks.get() > QueuedCalls.LOOKS || tasks.count() == 0);
              assertThat(tasks.count()).isOne();
            });
    assertThat(logged(WARN)).isEmpty();
    assertThat(kept.get(0)).succeedsWithin(10, SECONDS);
  }

  @Test
  void poolBehindAGroupsExecutorDoesNotDelayTheClose() {
    pool.initialize();
    on(TaskGroup.create().executor("mail", pool))
        .run(
            context -> {
              tasks.onShutdown(release::countDown);
              for (int i = 0; i < 3; i++) {
                context.getBean(Calls.class).fire(release::await);
              }
            });
    assertThat(tasks.isCancelled()).isFalse();
    assertThat(logged(WARN)).anyMatch(line -> line.contains("discarded"));
  }

  @Test
  @Tag("slow")
  void executorWithNoPoolThatDropsACallDoesNotDelayTheClose() {
    on(job -> {}).run(context -> context.getBean(Calls.class).fire(release::await));
    assertThat(tasks.isCancelled()).isFalse();
    assertThat(logged(WARN)).anyMatch(line -> line.contains("discarded"));
  }

  @Test
  @Tag("slow")
  void callThatAHandlerPutsOffIsAwaitedThoughItsPoolIsIdle() {
    Executor later = CompletableFuture.delayedExecutor(1, SECONDS, NEW_THREAD);
    pool.setRejectedExecutionHandler((job, full) -> later.execute(job));
    AtomicInteger sent = new AtomicInteger();
    on(pool)
        .run(
            context -> {
              Calls calls = context.getBean(Calls.class);
              calls.fire(() -> until(tasks::isShutdown));
              calls.fire(sent::incrementAndGet);
              calls.fire(sent::incrementAndGet);
            });
    assertThat(sent).hasValue(2);
    assertThat(logged(WARN)).isEmpty();
  }

  private ApplicationContextRunner on(Executor executor) {
    return runner
        .withUserConfiguration(Calls.Enabled.class)
        .withBean("taskGroup", TaskGroup.class, () -> tasks)
        .withBean("taskExecutor", Executor.class, () -> executor);
  }
}
