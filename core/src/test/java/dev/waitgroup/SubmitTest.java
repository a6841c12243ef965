package dev.waitgroup;

import static dev.waitgroup.support.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tasks that run on an executor. */
class SubmitTest {
  private final List<TaskFailedException> heard = new CopyOnWriteArrayList<>();
  private final TaskGroup tasks = TaskGroup.create(heard::add);
  private final Queue<Runnable> paused = new ArrayDeque<>();
  private final ExecutorService pool = Executors.newSingleThreadExecutor();
  private final AtomicInteger ran = new AtomicInteger();
  private final CompletableFuture<Void> started = new CompletableFuture<>();
  private final CompletableFuture<Void> proceed = new CompletableFuture<>();

  @AfterEach
  void stopPool() {
    pool.shutdownNow();
  }

  @Test
  void futureCompletesBeforeTheTaskStopsCounting() {
    var future = tasks.submit("task", paused::add, () -> "result");
    var seen = future.thenApply(result -> result + tasks.count());
    paused.remove().run();
    assertThat(seen).isCompletedWithValue("result1");
    assertThat(tasks.count()).isZero();
    assertThat(future.cancel(true)).isFalse();
  }

  @Test
  void refusalByTheExecutorIsUndone() {
    pool.shutdown();
    assertThatThrownBy(() -> tasks.submit("task", pool, ran::incrementAndGet))
        .isInstanceOf(RejectedExecutionException.class);
    assertThat(tasks.count()).isZero();
  }

  @Test
  void queuedTaskStopsCountingAtOnceAndNeverStarts() {
    var future = tasks.submit("task", paused::add, ran::incrementAndGet);
    tasks.cancel();
    assertThat(future).isCancelled();
    assertThat(tasks.count()).isZero();
    paused.remove().run();
    assertThat(ran).hasValue(0);
  }

  @Test
  void queuedTaskDoesNotStartWhileTheCancellerIsBusyWithASibling() {
    tasks.submit("queued", paused::add, ran::incrementAndGet);
    tasks.enter("sibling").onCancel(paused.remove());
    tasks.cancel();
    assertThat(ran).hasValue(0);
  }

  @Test
  void queuedTaskDoesNotStartWhileItsFutureIsBeingCancelled() {
    var future = tasks.submit("task", paused::add, ran::incrementAndGet);
    future.whenComplete((result, failure) -> paused.remove().run());
    assertThat(future.cancel(true)).isTrue();
    assertThat(ran).hasValue(0);
    assertThat(tasks.count()).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void runningTaskIsInterruptedAndCountsUntilItsCleanUpEnds(boolean throughGroup) throws Exception {
    var future =
        tasks.submit(
            "task",
            pool,
            () -> {
              try {
                return blockUntilInterrupted();
              } finally {
                ran.incrementAndGet();
                proceed.join();
              }
            });
    started.join();
    if (throughGroup) {
      tasks.cancel();
    } else {
      future.cancel(true);
    }
    until(() -> ran.get() == 1);
    assertThat(tasks.count()).isOne();
    proceed.complete(null);
    tasks.awaitBlocking();
    assertThat(future).isCancelled();
    assertThat(heard).isEmpty();
  }

  @Test
  void cancelWithoutInterruptLetsRunningWorkEnd() throws Exception {
    var future =
        tasks.submit(
            "task",
            pool,
            () -> {
              started.complete(null);
              proceed.join();
              return ran.addAndGet(Thread.interrupted() ? 100 : 1);
            });
    started.join();
    assertThat(future.cancel(false)).isTrue();
    proceed.complete(null);
    tasks.awaitBlocking();
    assertThat(ran).hasValue(1);
  }

  @Test
  void ignoredInterruptIsClearedAndTheResultDiscarded() {
    var future =
        tasks.submit(
            "task",
            Runnable::run,
            () -> {
              tasks.cancel();
              return "partial";
            });
    assertThat(Thread.interrupted()).isFalse();
    assertThat(future).isCancelled();
  }

  @Test
  void failureDuringCleanUpIsStillHeard() {
    var future =
        tasks.submit(
            "task",
            Runnable::run,
            () -> {
              tasks.cancel();
              throw new IOException("clean-up");
            });
    assertThat(future).isCompletedExceptionally().isNotCancelled();
    assertThat(heard).hasSize(1);
  }

  @Test
  void interruptionThatNobodyAskedForIsAFailure() {
    tasks.submit(
        "task",
        Runnable::run,
        () -> {
          throw new InterruptedException();
        });
    assertThat(heard).hasSize(1);
  }

  @Test
  void taskStartedByADependentStageInheritsNoInterrupt() {
    var future =
        tasks.submit(
            "task",
            paused::add,
            () -> {
              tasks.cancel();
              return null;
            });
    future.whenComplete(
        (result, failure) ->
            TaskGroup.create().submit("next", Runnable::run, ran::incrementAndGet));
    paused.remove().run();
    assertThat(Thread.interrupted()).isFalse();
    assertThat(ran).hasValue(1);
  }

  @Test
  void slowInterruptLandsBeforeTheThreadsNextJob() {
    AtomicBoolean nextJobHit = new AtomicBoolean();
    CompletableFuture<Void> delivered = new CompletableFuture<>();
    tasks.submit(
        "task",
        paused::add,
        () -> {
          started.complete(null);
          return proceed.join();
        });
    Thread worker =
        new Thread(
            () -> {
              paused.remove().run();
              ran.incrementAndGet();
              delivered.join();
              nextJobHit.set(Thread.interrupted());
            }) {
          /**
           * Holds the interrupt back until the worker is waiting for it, or has wrongly moved on.
           */
          @Override
          public void interrupt() {
            if (proceed.complete(null)) {
              until(
                  () ->
                      ran.get() > 0
                          || Stream.of(getStackTrace())
                              .anyMatch(frame -> frame.getMethodName().startsWith("yield")));
            }
            super.interrupt();
            delivered.complete(null);
          }
        };
    worker.start();
    started.join();
    tasks.cancel();
    until(() -> !worker.isAlive());
    assertThat(nextJobHit).isFalse();
  }

  @Test
  void nestedTaskLeavesTheInterruptForItsEnclosingOne() throws Exception {
    var outer =
        tasks.submit(
            "outer",
            pool,
            () -> {
              tasks.submit("untouched", Runnable::run, () -> null);
              assertThat(Thread.interrupted()).isFalse();
              tasks.submit(
                  "inner",
                  Runnable::run,
                  () -> {
                    tasks.cancel();
                    return null;
                  });
              return blockUntilInterrupted();
            });
    assertThat(tasks.awaitBlocking(Duration.ofSeconds(30))).isTrue();
    assertThat(outer).isCancelled();
  }

  private Void blockUntilInterrupted() throws InterruptedException {
    started.complete(null);
    new CountDownLatch(1).await();
    return null;
  }
}
