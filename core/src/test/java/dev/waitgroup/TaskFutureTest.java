package dev.waitgroup;

import static dev.waitgroup.support.Threads.untilCollected;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.openjdk.jol.info.GraphLayout;

/** Rule 6: a future that is already complete still controls its work. */
class TaskFutureTest extends Fixture {
  enum Outside {
    TIMEOUT,
    EXCEPTION,
    CANCELLATION,
    OBTRUSION,
    FAILING_SUPPLIER,
    CANCEL_WITHOUT_INTERRUPT;

    void fail(CompletableFuture<Object> future) {
      switch (this) {
        case TIMEOUT -> future.orTimeout(1, TimeUnit.NANOSECONDS);
        case EXCEPTION -> assertThat(future.completeExceptionally(new IOException())).isTrue();
        case CANCELLATION -> future.completeExceptionally(new CancellationException());
        case OBTRUSION -> future.obtrudeException(new IOException());
        case FAILING_SUPPLIER ->
            assertThat(future.completeAsync(() -> List.of().get(0), Runnable::run))
                .isSameAs(future);
        case CANCEL_WITHOUT_INTERRUPT -> future.cancel(false);
      }
      assertThat(exceptionOf(future)).isNotNull();
    }
  }

  @ParameterizedTest
  @EnumSource
  void queuedWorkNeverStarts(Outside outside) throws Exception {
    outside.fail(listenTo(tasks).submit("task", paused::add, () -> events.add("ran")));
    assertThat(tasks.awaitBlocking(LONG)).isTrue();
    runPaused();
    assertThat(events).isEmpty();
    assertThat(ended).containsExactly("task CANCELLED");
  }

  @ParameterizedTest
  @EnumSource
  void runningWorkGoesOnUntilCancelInterruptsIt(Outside outside) {
    duringWork(
        future -> {
          outside.fail(future);
          events.add("interrupted: " + Thread.interrupted());
          assertThat(future.cancel(true)).isEqualTo(future.isCancelled());
          events.add("interrupted: " + Thread.interrupted());
        });
    assertThat(events).containsExactly("interrupted: false", "interrupted: true");
    assertThat(ended).containsExactly("task CANCELLED");
    assertThat(heard).isEmpty();
  }

  @Test
  void workThatOutlivesItsTimeoutStillSucceeds() {
    duringWork(Outside.TIMEOUT::fail);
    assertThat(ended).containsExactly("task SUCCEEDED");
  }

  @Test
  void answerStaysReachableFromATimedOutFuture() throws Exception {
    CompletableFuture<Object> future = tasks.submit("task", pool, this::blockUntilInterrupted);
    started.join();
    Outside.TIMEOUT.fail(future);
    assertThat(future.cancel(true)).isFalse();
    tasks.awaitBlocking();
    assertThat(exceptionOf(future).getSuppressed())
        .hasExactlyElementsOfTypes(InterruptedException.class);
  }

  @Test
  void normalCompletionLeavesTheWorkAlone() {
    var future = listenTo(tasks).submit("task", paused::add, () -> events.add("ran"));
    future.completeAsync(() -> false, Runnable::run);
    assertThat(future.cancel(true)).isFalse();
    assertThat(future.completeExceptionally(boom)).isFalse();
    runPaused();
    assertThat(future).isCompletedWithValue(false);
    assertThat(events).containsExactly("ran");
    assertThat(ended).containsExactly("task SUCCEEDED");
    future.obtrudeException(boom);
    assertThat(exceptionOf(future)).isSameAs(boom);
  }

  @Test
  void keptFutureHoldsNeitherItsWorkNorItsThread() {
    var future =
        tasks.submit(
            "task",
            job -> new Thread(job).start(),
            () -> new WeakReference<>(Thread.currentThread()));
    untilCollected(future.join());
    assertThat(future).isDone();
  }

  @Test
  void keptFutureOrTaskHoldsNoOtherTask() {
    TaskGroup one = tasks.limitedTo(1);
    List<Task> entered = IntStream.range(0, 1_000).mapToObj(i -> tasks.enter("entered")).toList();
    one.enter("holder");

    var futures = new ArrayList<CompletableFuture<Integer>>();
    for (int i = 0; i < 3_000; i++) {
      futures.add(one.submit("task", paused::add, () -> 1));
    }
    tasks.cancel();
    entered.forEach(Task::close);
    assertThat(GraphLayout.parseInstance(futures.get(2_000)).getClasses())
        .doesNotContain(Member.class);
    assertThat(GraphLayout.parseInstance(entered.get(999)).getClassCounts().count(Task.class))
        .isLessThan(20);
  }

  @Test
  void callsThatEndAFutureSayWhetherTheyDid() {
    var cancelled = tasks.submit("task", paused::add, () -> 1);
    assertThat(cancelled.cancel(true)).isTrue();
    assertThat(cancelled.cancel(true)).isTrue();

    var stage = new CompletableFuture<Integer>();
    var overtaken = tasks.submitStage("task", () -> stage);
    stage.whenComplete((result, e) -> overtaken.complete(1));
    assertThat(overtaken.completeExceptionally(new CancellationException())).isFalse();
  }

  @Test
  void queuedTaskThatTimesOutInAScopeLeavesRoomBeforeAnyoneHears() {
    TaskGroup database = tasks.limitedTo(1, 1);
    database.enter("holder");
    assertThatThrownBy(
            () ->
                TaskScope.run(
                    scope -> {
                      var waits = scope.limitedBy(database).submit("waits", pool, () -> 1);
                      waits.whenComplete(
                          (result, e) -> {
                            database.execute("next", pool, () -> {});
                            events.add("admitted");
                          });
                      return waits.completeExceptionally(new TimeoutException());
                    }))
        .hasCauseInstanceOf(TimeoutException.class);
    assertThat(events).containsExactly("admitted");
  }

  private void duringWork(Consumer<CompletableFuture<Object>> action) {
    AtomicReference<CompletableFuture<Object>> self = new AtomicReference<>();
    self.set(
        listenTo(tasks)
            .submit("task", paused::add, Executors.callable(() -> action.accept(self.get()))));
    runPaused();
  }
}
