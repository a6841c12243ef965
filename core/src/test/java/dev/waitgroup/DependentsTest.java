package dev.waitgroup;

import static dev.waitgroup.support.Threads.spawn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The stages that depend on a task's future are no part of the task, and may wait for others. */
class DependentsTest extends Fixture {
  @ParameterizedTest
  @CsvSource({"stage, true", "stage, false", "queued, true", "queued, false"})
  void fallbackThatJoinsASiblingDoesNotOutlastTheDeadline(String kind, boolean backupFirst) {
    assertThatThrownBy(
            () ->
                TaskScope.run(
                    Duration.ofMillis(100),
                    scope -> {
                      var first = endless(scope, kind);
                      var second = endless(scope, kind);
                      var backup = (backupFirst ? first : second).thenApply(value -> value);
                      return (backupFirst ? second : first).exceptionally(e -> backup.join()).get();
                    }))
        .isInstanceOf(TimeoutException.class);
  }

  @ParameterizedTest
  @ValueSource(strings = {"stage", "queued"})
  void dependentsThatJoinEachOtherAllRunOnTheCancellingThread(String kind) {
    var futures = Stream.generate(() -> endless(tasks, kind)).limit(10).toList();
    var threads = new ArrayList<Thread>();
    for (var future : futures) {
      future.whenComplete(
          (value, e) -> {
            futures.forEach(other -> assertThatThrownBy(other::join));
            threads.add(Thread.currentThread());
          });
    }
    tasks.cancel();
    assertThat(threads).hasSize(10).containsOnly(Thread.currentThread());
    assertThat(tasks.count()).isZero();
  }

  @Test
  void siblingsDependentCanWaitForTheFailedTaskAndForItsSlot() {
    TaskGroup database = tasks.limitedTo(1);
    var failing =
        failFast
            .limitedBy(database)
            .submit("a", pool, () -> proceed.get() == null && throwBoom() == null);
    var undone =
        endless(failFast, "stage")
            .exceptionally(
                e -> {
                  assertThatThrownBy(failing::join).hasCause(boom);
                  return database.submit("undo", pool, () -> 7).join();
                });
    proceed.complete(null);
    assertThat(undone.join()).isEqualTo(7);
  }

  @Test
  @Tag("long")
  void dependentThatWaitsForItsOwnWorkerIsRefusedInTheEnd() {
    TaskGroup ten = tasks.limitedTo(10);
    Executor noQueue = oneWorkerAndNoQueue();
    var second =
        ten.submit("first", noQueue, proceed::get)
            .thenApply(
                first -> ten.submit("second", noQueue, () -> 2).handle((value, e) -> e).join())
            .thenApply(
                refusal ->
                    List.of(
                        refusal,
                        catchThrowable(
                            () -> ten.submit("at once", job -> noQueue.execute(job), () -> 3))));
    proceed.complete(null);
    assertThat(second.join()).allMatch(RejectedExecutionException.class::isInstance);
  }

  @Test
  void cancelCompletesEveryFutureItselfThoughDependentsAreSlow() {
    var threads =
        Stream.generate(() -> endless(tasks, "stage").handle((value, e) -> pauseThenName()))
            .limit(3)
            .toList();
    tasks.cancel();
    assertThat(threads).allMatch(thread -> thread.getNow(null) == Thread.currentThread());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void dependentCanWaitForASecondTaskUnderTheSameLimit(boolean stage) throws Exception {
    TaskGroup two = tasks.limitedTo(2);
    var results =
        Stream.generate(
                () ->
                    (stage
                            ? two.submitStage("first", () -> proceed.thenRunAsync(() -> {}, pool))
                            : two.submit("first", pool, proceed::get))
                        .thenApply(first -> two.submit("second", pool, () -> 2).join()))
            .limit(6)
            .toList();
    proceed.complete(null);
    assertThat(results).allMatch(result -> result.join() == 2);
  }

  @Test
  void fallbackOfAQueuedTaskCanWaitForItsSlot() {
    TaskGroup one = tasks.limitedTo(1);
    var primary = one.submit("primary", paused::add, () -> 1);
    var backup = one.submit("backup", pool, () -> 2);
    var either = primary.exceptionally(e -> backup.join());
    spawn(() -> primary.completeExceptionally(new TimeoutException())).join();
    assertThat(either).isCompletedWithValue(2);
  }

  @Test
  void whoeverHearsOfAResultFindsItsSlotFree() {
    TaskGroup one = tasks.limitedTo(1, 0);
    var next = one.submit("first", pool, proceed::get).thenApply(first -> one.tryEnter("next"));
    proceed.complete(null);
    assertThat(next.join()).isNotNull();
  }

  /** The worker is busy for longer than one round of tries, and a moment more after that. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  @Tag("long")
  void slowDependentOrListenerOnAPoolWithNoQueueCostsNoTask(boolean listener) throws Exception {
    Executor noQueue = oneWorkerAndNoQueue();
    TaskGroup one = tasks.limitedTo(1);
    if (listener) {
      AtomicInteger calls = new AtomicInteger();
      tasks.onTaskEnd(task -> pause(calls.getAndIncrement() == 0 ? 1_200 : 0));
      one.execute("first", noQueue, proceed::join);
    } else {
      one.submit("first", noQueue, proceed::get).thenRun(() -> pause(1_200));
    }
    var second = one.submit("second", job -> noQueue.execute(job), () -> 2);
    proceed.complete(null);
    tasks.awaitBlocking();
    assertThat(second).isCompletedWithValue(2);
    assertThat(heard).isEqualTo(List.of());
  }

  @ParameterizedTest
  @ValueSource(strings = {"stage", "queued"})
  void siblingsDependentCanWaitForAStageOfTheFailedTask(String kind) {
    var stage = new CompletableFuture<String>();
    var trimmed = failFast.submitStage("a", () -> stage).thenApply(String::trim);
    var fallback = endless(failFast, kind).exceptionally(e -> trimmed.join());
    stage.completeExceptionally(boom);
    assertThatThrownBy(() -> fallback.getNow(null)).hasCause(boom);
    assertThat(failFast.count()).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void siblingsDependentCanWaitForTheSlotOfAFailedTaskThatHasNoFuture(boolean entered) {
    TaskGroup database = tasks.limitedTo(1);
    TaskGroup view = failFast.limitedBy(database);
    Runnable fail;
    if (entered) {
      Task task = view.enter("a");
      fail = () -> task.fail(boom);
    } else {
      view.execute(
          "a",
          paused::add,
          () -> {
            throw new IllegalStateException();
          });
      fail = this::runPaused;
    }
    var undone =
        view.submit("b", pool, () -> 1)
            .exceptionally(e -> database.submit("undo", pool, () -> 7).join());
    spawn(fail::run);
    assertThat(undone).succeedsWithin(LONG).isEqualTo(7);
  }

  @Test
  void dependentsThatEachWaitForTheOneBeforeAllRunOnTheCancellingThread() {
    CompletableFuture<Thread> last = CompletableFuture.completedFuture(null);
    for (int i = 0; i < 100; i++) {
      var before = last;
      last =
          endless(tasks, "queued")
              .handle(
                  (value, e) -> {
                    before.join();
                    return Thread.currentThread();
                  });
    }
    tasks.cancel();
    assertThat(last).isCompletedWithValue(Thread.currentThread());
  }

  @Test
  @Tag("long")
  void shutdownActionCanWaitForAStageOfACancelledTask() {
    var settled = endless(tasks, "stage").exceptionally(e -> "stopped");
    tasks.onShutdown(() -> events.add((String) settled.join()));
    tasks.cancel();
    assertThat(events).containsExactly("stopped");
  }

  @ParameterizedTest
  @ValueSource(strings = {"stage", "queued"})
  void failedTasksDependentFindsTheSlotsOfItsCancelledSiblingsFree(String kind) {
    TaskGroup database = tasks.limitedTo(3);
    TaskGroup view = failFast.limitedBy(database);
    var stage = new CompletableFuture<Long>();
    var free =
        view.submitStage("a", () -> stage)
            .exceptionally(
                e ->
                    Stream.generate(() -> database.tryEnter("other"))
                        .limit(3)
                        .filter(task -> task != null)
                        .count());
    endless(view, kind);
    view.submitStage("cannot be stopped", new CompletableFuture<>()::minimalCompletionStage);
    endless(view, kind);
    spawn(() -> stage.completeExceptionally(boom)).join();
    assertThat(free).isCompletedWithValue(2L);
  }

  private CompletableFuture<Object> endless(TaskGroup group, String kind) {
    return kind.equals("stage")
        ? group.submitStage("endless", CompletableFuture::new)
        : group.submit("endless", job -> {}, () -> null);
  }

  private Executor oneWorkerAndNoQueue() {
    Semaphore worker = new Semaphore(1);
    return job -> {
      if (!worker.tryAcquire()) {
        throw new RejectedExecutionException("full");
      }
      pool.execute(
          () -> {
            job.run();
            pause(20);
            worker.release();
          });
    };
  }

  private static Thread pauseThenName() {
    pause(60);
    return Thread.currentThread();
  }

  private static void pause(long millis) {
    new CompletableFuture<>().completeOnTimeout(null, millis, TimeUnit.MILLISECONDS).join();
  }
}
