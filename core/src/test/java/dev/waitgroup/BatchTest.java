package dev.waitgroup;

import static dev.waitgroup.RealExecutor.USER;
import static dev.waitgroup.support.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.logging.LogRecord;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The batches that need no executor. */
class BatchTest extends Fixture {
  private static final InheritableThreadLocal<String> INHERITED = new InheritableThreadLocal<>();
  private static final boolean VIRTUAL = Runtime.version().feature() >= 21;

  private final AtomicInteger pulled = new AtomicInteger();
  private final AtomicInteger inside = new AtomicInteger();
  private final RuntimeException broken = new IllegalStateException("broken");

  @Test
  void mapKeepsOrderAndLeavesNoThread() throws Exception {
    Set<Thread> threads = ConcurrentHashMap.newKeySet();
    assertThat(
            TaskScope.map(
                items(500),
                4,
                item -> {
                  threads.add(Thread.currentThread());
                  return item;
                }))
        .isEqualTo(IntStream.range(0, 500).boxed().toList());
    if (VIRTUAL) {
      assertThat(threads).allMatch(thread -> thread.toString().startsWith("Virtual"));
    } else {
      assertThat(threads).hasSizeBetween(1, 4).noneMatch(Thread::isAlive);
    }
  }

  @Test
  void theLimitsWorthRunsAtOnceAndAHugeLimitCostsNothing() throws Exception {
    CyclicBarrier all = new CyclicBarrier(8);
    assertThat(TaskScope.map(items(24), 8, item -> all.await())).hasSize(24);
    assertThat(TaskScope.map(List.of(1, 2), Integer.MAX_VALUE, item -> item)).containsExactly(1, 2);
  }

  @Test
  void itemsHaveTheCallersInheritableThreadLocalsAndWhatIsCarried() throws Exception {
    Registration carrier = TaskGroup.carryContext(RealExecutor::asThisUser);
    try {
      INHERITED.set("tenant");
      USER.set("ann");
      assertThat(TaskScope.map(items(9), 2, item -> INHERITED.get() + " " + USER.get()))
          .containsOnly("tenant ann");
      assertThatThrownBy(() -> TaskScope.map(List.of(1), 1, item -> throwBoom())).hasCause(boom);
      assertThatThrownBy(() -> TaskScope.firstSuccess(List.of(1), 1, item -> fatal()))
          .hasCauseInstanceOf(LinkageError.class);
    } finally {
      carrier.cancel();
      USER.remove();
      INHERITED.remove();
    }
  }

  @Test
  void carrierThatThrowsFailsTheItem() {
    Registration carrier =
        TaskGroup.carryContext(
            job -> {
              throw broken;
            });
    try {
      assertThatThrownBy(() -> TaskScope.map(items(1), 1, item -> item)).hasCause(broken);
    } finally {
      carrier.cancel();
    }
  }

  @Test
  void interruptThatOneItemLeavesDoesNotReachTheNext() throws Exception {
    List<Boolean> found =
        TaskScope.map(
            items(5),
            1,
            item -> {
              boolean interrupted = Thread.interrupted();
              Thread.currentThread().interrupt();
              return interrupted;
            });
    assertThat(found).containsOnly(false);
  }

  @Test
  void sinksRunOnTheCallerAsItemsFinishAndHoldBackThePulling() throws Exception {
    Thread caller = Thread.currentThread();
    List<Integer> order = new ArrayList<>();
    TaskScope.mapEach(
        items(50),
        3,
        item -> item == 0 ? proceed.get() : null,
        (item, result) -> {
          assertThat(Thread.currentThread()).isSameAs(caller);
          assertThat(pulled.get() - order.size()).isLessThanOrEqualTo(3);
          order.add(item);
          if (order.size() == 49) {
            proceed.complete(null);
          }
        });
    assertThat(order).hasSize(50).doesNotHaveDuplicates().endsWith(0);
  }

  @Test
  void withOnFailureTheBatchGoesOnAndGetsEachExceptionAsThrown() throws Exception {
    List<Exception> thrown =
        List.of(
            boom,
            new CancellationException(),
            new InterruptedException(),
            new CompletionException(boom));
    Map<Integer, Object> got = new HashMap<>();
    TaskScope.mapEach(
        items(6),
        2,
        item -> {
          if (item < thrown.size()) {
            throw thrown.get(item);
          }
          return "ok";
        },
        got::put,
        got::put);
    assertThat(got.values())
        .containsExactlyElementsOf(Stream.concat(thrown.stream(), Stream.of("ok", "ok")).toList());
    assertThat(logged).isEmpty();
  }

  @Test
  void errorFailsTheBatchAndNeitherItNorAnAnswerReachesOnFailure() {
    assertThatThrownBy(
            () ->
                TaskScope.mapEach(
                    items(99),
                    2,
                    item -> item == 0 ? blockCounted() : started.get() == null ? fatal() : null,
                    (item, result) -> events.add("result"),
                    (item, failure) -> events.add("failure")))
        .hasMessage("task 'item 1' failed")
        .hasCauseInstanceOf(LinkageError.class)
        .hasNoSuppressedExceptions();
    assertThat(events).isEmpty();
    assertThat(inside).hasValue(0);
    assertThat(pulled).hasValue(2);
  }

  @Test
  void sinksExceptionComesAfterTheItemsHaveEndedWithTheFailuresThatItMissed() {
    CompletableFuture<Void> failing = new CompletableFuture<>();
    Throwable thrown =
        catchThrowable(
            () ->
                TaskScope.mapEach(
                    items(99),
                    3,
                    item ->
                        switch (item) {
                          case 0 -> blockCounted();
                          case 1 ->
                              proceed.get() == null && failing.complete(null) ? throwBoom() : null;
                          default -> started.get();
                        },
                    (item, result) -> {
                      proceed.complete(null);
                      failing.join();
                      throw broken;
                    },
                    (item, failure) -> events.add("failure")));
    assertThat(thrown).isSameAs(broken);
    assertThat(thrown.getSuppressed()).extracting(Throwable::getCause).containsExactly(boom);
    assertThat(inside).hasValue(0);
  }

  @Test
  void checkedExceptionOfASinkIsTheBodys() {
    assertThatThrownBy(
            () -> TaskScope.mapEach(items(9), 2, item -> item, (item, result) -> throwBoom()))
        .isInstanceOf(CompletionException.class)
        .hasCause(boom);
  }

  @Test
  void firstSuccessPassesOverTheDeadAndReturnsOnceTheLosersHaveEnded() throws Exception {
    Object winner =
        TaskScope.firstSuccess(
            items(99),
            2,
            item ->
                switch (item) {
                  case 0 -> blockCounted();
                  case 1, 2 -> throwBoom();
                  default -> started.get() == null ? item : null;
                });
    assertThat(winner).isEqualTo(3);
    assertThat(pulled).hasValue(4);
    assertThat(inside).hasValue(0);
    assertThat(logged).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"fails", "fails to close", "dies"})
  void whatAStoppedLoserThrowsIsLoggedUnlessItIsAnError(String fate) {
    TaskScope.Work<Integer, Object> work =
        item -> {
          if (item == 1) {
            return started.get();
          }
          InterruptedException answer =
              (InterruptedException) catchThrowable(this::blockUntilInterrupted);
          answer.addSuppressed(boom);
          if (fate.equals("fails to close")) {
            throw answer;
          }
          return fate.equals("dies") ? fatal() : throwBoom();
        };
    Throwable thrown =
        catchThrowable(() -> assertThat(TaskScope.firstSuccess(items(2), 2, work)).isNull());
    if (fate.equals("dies")) {
      assertThat(thrown).hasCauseInstanceOf(LinkageError.class);
    } else {
      assertThat(thrown).isNull();
      assertThat(logged)
          .extracting(LogRecord::getMessage)
          .containsExactly("task 'item 0' failed when it was no longer needed");
    }
  }

  @Test
  void firstSuccessWithNoSuccessThrowsThemAll() {
    Throwable thrown =
        catchThrowable(
            () ->
                TaskScope.firstSuccess(
                    items(3),
                    1,
                    item -> {
                      throw new IOException("replica " + item);
                    }));
    assertThat(thrown).isInstanceOf(TaskFailedException.class).hasRootCauseMessage("replica 0");
    assertThat(thrown.getSuppressed())
        .extracting(Throwable::getMessage)
        .containsExactly("replica 1", "replica 2");
    assertThatThrownBy(() -> TaskScope.firstSuccess(List.of(), 1, item -> item))
        .isInstanceOf(NoSuchElementException.class);
  }

  @Test
  void itemThatCancelsTheGroupLeavesNoResult() {
    assertThatThrownBy(
            () ->
                TaskScope.firstSuccess(
                    items(9),
                    1,
                    item -> {
                      TaskGroup.current().cancel();
                      return item;
                    }))
        .isInstanceOf(CancellationException.class);
  }

  @Test
  @Tag("long")
  void mapThatStarvesOnItsCallersExecutorSaysWhyOnce() throws Exception {
    var single = Executors.newSingleThreadExecutor();
    var starving = single.submit(() -> TaskScope.map(items(3), 2, single, item -> item));
    until(() -> !logged.isEmpty());
    single.shutdownNow();
    assertThatThrownBy(starving::get).hasCauseInstanceOf(InterruptedException.class);
    assertThat(logged)
        .singleElement()
        .extracting(LogRecord::getMessage)
        .asString()
        .contains("TaskScope.map(items, limit, work)");
  }

  @Test
  void badInputIsRefusedBeforeAnythingIsPulled() {
    TaskScope.Work<Integer, Integer> work = item -> item;
    TaskScope.Sink<Object, Object> sink = (item, value) -> {};
    assertThatIllegalArgumentException().isThrownBy(() -> TaskScope.map(items(1), 0, work));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> TaskScope.mapEach(items(1), -1, work, sink));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> TaskScope.firstSuccess(items(1), 0, work));
    assertThatNullPointerException().isThrownBy(() -> TaskScope.map(items(1), 1, null));
    assertThatNullPointerException().isThrownBy(() -> TaskScope.firstSuccess(null, 1, work));
    assertThatNullPointerException().isThrownBy(() -> TaskScope.mapEach(items(1), 1, work, null));
    assertThatNullPointerException()
        .isThrownBy(() -> TaskScope.mapEach(items(1), 1, work, null, sink));
    assertThatNullPointerException()
        .isThrownBy(() -> TaskScope.mapEach(items(1), 1, work, sink, null));
    assertThat(pulled).hasValue(0);
  }

  @Test
  void exceptionOnItsWayToTheSinkIsAttachedWhenTheBatchIsLost() {
    RuntimeException full = new IllegalStateException("the sink is full");
    CompletableFuture<Thread> failing = new CompletableFuture<>();
    assertThatThrownBy(
            () ->
                TaskScope.mapEach(
                    List.of(1, 2),
                    2,
                    item -> {
                      if (item == 1) {
                        return failing.get();
                      }
                      failing.complete(Thread.currentThread());
                      started.get();
                      throw boom;
                    },
                    (item, worker) -> {
                      started.complete(null);
                      until(
                          () ->
                              Stream.of(worker.getStackTrace())
                                  .noneMatch(
                                      frame -> frame.getClassName().equals(Item.class.getName())));
                      throw full;
                    },
                    (item, failure) -> events.add("heard")))
        .isSameAs(full);
    assertThat(full.getSuppressed()).singleElement().extracting(Throwable::getCause).isSameAs(boom);
    assertThat(events).isEmpty();
  }

  private Object blockCounted() throws InterruptedException {
    inside.incrementAndGet();
    try {
      return blockUntilInterrupted();
    } finally {
      inside.decrementAndGet();
    }
  }

  private static Object fatal() {
    throw new LinkageError("fatal");
  }

  private Iterable<Integer> items(int count) {
    return MapTest.items(pulled, count);
  }
}
