package dev.waitgroup;

import static dev.waitgroup.support.Threads.parked;
import static dev.waitgroup.support.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waitgroup.support.Threads;
import java.util.Iterator;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A bounded batch in one call. */
class MapTest extends Fixture {
  private final AtomicInteger pulled = new AtomicInteger();
  private final AtomicInteger inside = new AtomicInteger();

  @Test
  void keepsOrderAndNullsAndObeysTheLimit() throws Exception {
    AtomicInteger most = new AtomicInteger();
    List<Integer> results =
        TaskScope.map(
            items(1_000),
            4,
            pool,
            item -> {
              most.accumulateAndGet(inside.incrementAndGet(), Math::max);
              inside.decrementAndGet();
              return item % 2 == 0 ? item : null;
            });
    assertThat(results)
        .isUnmodifiable()
        .isEqualTo(IntStream.range(0, 1_000).mapToObj(i -> i % 2 == 0 ? i : null).toList());
    assertThat(most).hasValueBetween(1, 4);
    assertThat(TaskScope.map(List.of(), 1, pool, item -> item)).isEmpty();
  }

  @Test
  void pullsOnlyAsSlotsFreeUpAndSubmitsFromTheCaller() {
    Queue<Runnable> jobs = new ConcurrentLinkedQueue<>();
    Set<Thread> submitters = ConcurrentHashMap.newKeySet();
    Executor executor =
        job -> {
          submitters.add(Thread.currentThread());
          jobs.add(job);
        };
    var caller = parked(() -> TaskScope.map(items(4), 2, executor, item -> item));
    for (int done = 0; done < 4; done++) {
      int inFlight = Math.min(2, 4 - done);
      until(() -> jobs.size() >= inFlight && Threads.isParked(caller.thread()));
      assertThat(pulled).hasValue(done + inFlight);
      jobs.remove().run();
    }
    caller.join();
    assertThat(submitters).containsExactly(caller.thread());
  }

  @Test
  void oneSlowItemIdlesNoOtherSlot() throws Exception {
    var results =
        TaskScope.map(
            items(200),
            2,
            pool,
            item -> item == 0 ? proceed.get() == null : item == 199 && proceed.complete(null));
    assertThat(results).startsWith(true, false).endsWith(false, true);
  }

  @Test
  void failureNamesItsItemAndLeavesNothingRunningAndTheRestUnpulled() {
    assertThatThrownBy(
            () ->
                TaskScope.map(
                    items(50_000),
                    32,
                    pool,
                    item -> {
                      inside.incrementAndGet();
                      try {
                        return item < 500
                            ? item
                            : item == 500 ? throwBoom() : blockUntilInterrupted();
                      } finally {
                        inside.decrementAndGet();
                      }
                    }))
        .hasMessage("task 'item 500' failed")
        .hasCause(boom)
        .hasNoSuppressedExceptions();
    assertThat(inside).hasValue(0);
    assertThat(pulled).hasValueBetween(501, 532);
  }

  @Test
  void failureOnTheCallersThreadPullsNoFurtherItem() {
    assertThatThrownBy(() -> TaskScope.map(items(9), 3, Runnable::run, item -> throwBoom()))
        .hasCause(boom);
    assertThat(pulled).hasValue(1);
  }

  @Test
  void saturatedExecutorIsAnExceptionAndNeverAShortList() {
    var saturated = new ThreadPoolExecutor(2, 2, 0, TimeUnit.SECONDS, new SynchronousQueue<>());
    assertThatThrownBy(
            () -> TaskScope.map(items(50_000), 32, saturated, item -> blockUntilInterrupted()))
        .isInstanceOf(RejectedExecutionException.class);
    saturated.shutdown();
  }

  @Test
  void iteratorsExceptionIsTheBodys() {
    RuntimeException broken = new IllegalStateException("iterator");
    Iterable<Integer> items =
        () ->
            Stream.iterate(
                    0,
                    i -> {
                      throw broken;
                    })
                .iterator();
    assertThatThrownBy(() -> TaskScope.map(items, 2, paused::add, item -> item)).isSameAs(broken);
  }

  @Test
  void interruptIsSeenThoughSlotsAreFree() {
    assertThatThrownBy(
            () ->
                TaskScope.map(items(9), 9, job -> Thread.currentThread().interrupt(), item -> item))
        .isInstanceOf(InterruptedException.class);
    assertThat(pulled).hasValue(1);
  }

  @Test
  void workerOfAOneThreadPoolCanMapOnThatPool() throws Exception {
    ForkJoinPool single = new ForkJoinPool(1);
    assertThat(single.submit(() -> TaskScope.map(items(3), 1, single, item -> item)).get())
        .containsExactly(0, 1, 2);
    single.shutdown();
  }

  @Test
  void badInputIsRefusedBeforeAnythingIsPulled() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> TaskScope.map(items(1), 0, pool, item -> item));
    assertThatNullPointerException().isThrownBy(() -> TaskScope.map(null, 1, pool, item -> item));
    assertThatNullPointerException()
        .isThrownBy(() -> TaskScope.map(items(1), 1, null, item -> item));
    assertThatNullPointerException().isThrownBy(() -> TaskScope.map(items(1), 1, pool, null));
    assertThat(pulled).hasValue(0);
  }

  private Iterable<Integer> items(int count) {
    return items(pulled, count);
  }

  static Iterable<Integer> items(AtomicInteger pulled, int count) {
    return () ->
        new Iterator<>() {
          @Override
          public boolean hasNext() {
            return pulled.get() < count;
          }

          @Override
          public Integer next() {
            return pulled.getAndIncrement();
          }
        };
  }
}
