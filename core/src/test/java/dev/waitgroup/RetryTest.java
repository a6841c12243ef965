package dev.waitgroup;

import static dev.waitgroup.support.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** An executor that can run the limit's worth at once is enough. */
class RetryTest extends Fixture {
  private final TaskGroup one = listenTo(tasks).limitedTo(1);
  private final AtomicInteger offers = new AtomicInteger();
  private final AtomicInteger refusalsLeft = new AtomicInteger();

  private final Executor moody =
      job -> {
        offers.incrementAndGet();
        if (refusalsLeft.getAndDecrement() > 0) {
          throw new RejectedExecutionException("full");
        }
        pool.execute(job);
      };

  @Test
  void refusalRightAfterAWorkersEndIsTriedAgain() throws Exception {
    var waited = afterAWorker(3, () -> one.submit("waits", moody, () -> 1));
    assertThat(waited.join()).isOne();
    assertThat(offers).hasValue(4);
    tasks.awaitBlocking();

    refusalsLeft.set(2);
    assertThat(one.submit("finds a free slot", moody, () -> 2).join()).isEqualTo(2);
    assertThat(heard).isEmpty();
  }

  @Test
  void refusalWithNoWorkerOnItsWayBackPassesAtOnce() {
    refusalsLeft.set(1);
    assertThatThrownBy(() -> one.submit("task", moody, () -> 1)).hasMessage("full");
    assertThat(offers).hasValue(1);
  }

  @Test
  void executorThatIsShutDownOrThrowsSomethingElseIsNotTriedAgain() throws Exception {
    Executor broken =
        job -> {
          throw new IllegalStateException("offer " + offers.incrementAndGet());
        };
    assertThat(exceptionOf(afterAWorker(0, () -> one.submit("waits", broken, () -> 1))))
        .hasMessage("offer 1");
    tasks.awaitBlocking();
    pool.shutdown();
    assertThatThrownBy(() -> one.submit("late", pool, () -> 1))
        .isInstanceOf(RejectedExecutionException.class);
  }

  @Test
  @Tag("long")
  void afterOneFinalRefusalNothingIsRetriedUntilTheExecutorAccepts() throws Exception {
    var jobs =
        afterAWorker(
            1_000,
            () -> Stream.generate(() -> one.submit("waits", moody, () -> 1)).limit(50).toList());
    assertThat(jobs)
        .map(Fixture::exceptionOf)
        .allMatch(RejectedExecutionException.class::isInstance);
    assertThat(offers).hasValueBetween(51, 60);
    tasks.awaitBlocking();

    one.submit("another worker", pool, () -> 1);
    tasks.awaitBlocking();
    assertThatThrownBy(() -> one.submit("still refused", moody, () -> 1)).hasMessage("full");
    refusalsLeft.set(0);
    one.submit("accepted", moody, () -> 1);
    tasks.awaitBlocking();
    refusalsLeft.set(1);
    assertThat(one.submit("retried", moody, () -> 1).join()).isOne();
  }

  @Test
  void acceptedJobThatIsRefusedForGoodRunsInterruptedAndFails() throws Exception {
    ExecutorService closed = Executors.newSingleThreadExecutor();
    closed.shutdown();
    var job =
        afterAWorker(
            0,
            () ->
                CompletableFuture.supplyAsync(
                    () -> Thread.currentThread().getName() + " " + Thread.interrupted(),
                    one.executor("job", closed)));
    assertThat(job.join()).isEqualTo("waitgroup-starter true");
    tasks.awaitBlocking();
    assertThat(ended).contains("job FAILED");
    assertThat(heard)
        .singleElement()
        .extracting(Throwable::getCause)
        .isInstanceOf(RejectedExecutionException.class);
  }

  @Test
  void taskThatIsCancelledWhileItIsRefusedHasNotFailed() throws Exception {
    var waited = afterAWorker(1_000, () -> one.submit("waits", moody, () -> 1));
    until(() -> offers.get() > 0);
    waited.cancel(true);
    assertThat(one.submit("next", pool, () -> 1).join()).isOne();
    assertThat(heard).isEmpty();
  }

  @Test
  void taskThatIsCancelledBeforeItsWorkerComesHasAWorkerOnItsWayBack() {
    var first = one.submit("first", paused::add, () -> 1);
    var next = one.submit("next", moody, () -> 2);
    refusalsLeft.set(3);
    first.cancel(true);
    assertThat(next.join()).isEqualTo(2);
  }

  @Test
  void refusalOfAGroupThatHasStoppedIsFinal() throws Exception {
    afterAWorker(0, () -> null);
    tasks.awaitBlocking();
    failFast.shutdown();
    assertThatThrownBy(() -> one.submit("task", failFast.executor("job", pool), () -> 1))
        .hasMessageEndingWith("the group is shut down");
  }

  @Test
  void interruptEndsTheOffersOfABatch() throws Exception {
    Executor interrupting =
        job -> {
          if (offers.get() == 1) {
            Thread.currentThread().interrupt();
            refusalsLeft.set(1_000);
          }
          moody.execute(job);
        };
    assertThatThrownBy(() -> TaskScope.map(List.of(1, 2), 1, interrupting, item -> item))
        .isInstanceOf(InterruptedException.class);
    assertThat(offers).hasValue(2);
  }

  @Test
  void producerKeepsAPoolWithNoQueueFull() throws Exception {
    ExecutorService tight = RealExecutor.withNoQueue(2, new ThreadPoolExecutor.AbortPolicy());
    TaskGroup two = tasks.limitedTo(2);
    for (int i = 0; i < 300; i++) {
      two.whenVacant().get();
      two.execute("item", tight, () -> {});
    }
    tasks.awaitBlocking();
    tight.shutdown();
    assertThat(ended).hasSize(300).containsOnly("item SUCCEEDED");
  }

  @Test
  void refusalOfAGroupThatIsMerelyFullIsTriedAgain() throws Exception {
    afterAWorker(0, () -> null);
    tasks.awaitBlocking();
    TaskGroup full = failFast.limitedTo(1, 0);
    Task holder = full.enter("holder");
    failFast.onTaskEnd(refused -> holder.close());
    assertThat(one.submit("task", full.executor("job", pool), () -> 1).join()).isOne();
  }

  /** Starts work behind a task on a worker, and then lets that worker go. */
  private <T> T afterAWorker(int refusals, Supplier<T> start) {
    one.submit("worker", pool, proceed::get);
    refusalsLeft.set(refusals);
    T result = start.get();
    proceed.complete(null);
    return result;
  }
}
