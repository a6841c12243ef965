package dev.waitgroup;

import static dev.waitgroup.support.Threads.spawn;
import static dev.waitgroup.support.Threads.until;
import static dev.waitgroup.support.Threads.untilCollected;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.waitgroup.support.Threads;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A scope ends only when every task has, and returns only if nothing was lost. */
class ScopeTest extends Fixture {
  private final AtomicReference<TaskGroup> group = new AtomicReference<>();

  @Test
  void returnsAfterTasksThatTasksStartAndThenRefusesWork() throws Exception {
    Thread caller = Thread.currentThread();
    String result =
        TaskScope.run(
            scope -> {
              group.set(scope);
              scope.onShutdown(() -> events.add("shut down"));
              scope.submit(
                  "first",
                  pool,
                  () -> {
                    until(() -> Threads.isParked(caller));
                    return scope.submit("second", pool, () -> events.add("second"));
                  });
              return "result";
            });
    assertThat(result).isEqualTo("result");
    assertThat(events).containsExactly("second", "shut down");
    assertThat(group.get().tryEnter("late")).isNull();
    assertThat(group.get().isCancelled()).isFalse();
  }

  @Test
  void loserOfARaceMayBeCancelledThroughItsOwnHandle() throws Exception {
    Boolean cancelled =
        TaskScope.run(
            scope -> {
              scope
                  .submit("queued", paused::add, () -> 1)
                  .completeExceptionally(new CancellationException());
              var loser = scope.submit("loser", pool, this::blockUntilInterrupted);
              started.join();
              return loser.cancel(true);
            });
    assertThat(cancelled).isTrue();
  }

  enum Trip {
    NOTHING,
    ITS_FUTURE,
    A_SIBLINGS_FUTURE,
    A_REFUSAL,
    A_WAIT,
    AN_INTERRUPT
  }

  @ParameterizedTest
  @EnumSource
  void failureIsThrownWhateverTheBodyTripsOver(Trip trip) {
    Throwable thrown =
        thrownBy(
            scope -> {
              var sibling = scope.submit("sibling", paused::add, () -> 1);
              var broken = scope.submit("broken", Runnable::run, this::throwBoom);
              return switch (trip) {
                case NOTHING -> null;
                case ITS_FUTURE -> broken.get();
                case A_SIBLINGS_FUTURE -> sibling.join();
                case A_REFUSAL -> scope.enter("next");
                case A_WAIT -> scope.toCompletableFuture().join();
                case AN_INTERRUPT -> blockUntilInterrupted();
              };
            });
    assertThat(thrown)
        .hasMessage("task 'broken' failed")
        .hasCause(boom)
        .hasNoSuppressedExceptions();
  }

  @Test
  void joiningAFutureThatSomeoneElseCancelledFailsTheScope() {
    proceed.cancel(false);
    assertThat(thrownBy(scope -> scope.submit("joiner", pool, proceed::join)))
        .hasMessage("task 'joiner' failed")
        .hasCauseInstanceOf(CancellationException.class);
  }

  @Test
  void groupThatSomeoneCancelsIsNoSuccess() {
    Throwable thrown =
        thrownBy(
            scope -> {
              Task failsLater = scope.enter("fails later");
              IntStream.range(0, 10).forEach(i -> scope.submit("part", paused::add, () -> i));
              paused.remove().run();
              paused.remove().run();
              scope.cancel();
              failsLater.fail(boom);
              return "2 of 10";
            });
    assertThat(thrown).isInstanceOf(CancellationException.class);
    assertThat(thrown.getSuppressed())
        .singleElement()
        .extracting(Throwable::getCause)
        .isSameAs(boom);
  }

  @Test
  void bodysExceptionCancelsTheTasksAndPassesThrough() {
    RuntimeException own = new IllegalStateException("own");
    Throwable thrown =
        thrownBy(
            scope -> {
              Task task = scope.enter("task");
              task.onCancel(() -> task.fail(boom));
              throw own;
            });
    assertThat(thrown).isSameAs(own);
    assertThat(own.getSuppressed()).singleElement().extracting(Throwable::getCause).isSameAs(boom);
    assertThat(thrownBy(scope -> throwBoom()))
        .isInstanceOf(CompletionException.class)
        .hasCause(boom);
    assertThat(
            thrownBy(
                scope -> {
                  throw new LinkageError();
                }))
        .isInstanceOf(LinkageError.class);
    assertThatThrownBy(() -> TaskScope.run(LONG, scope -> proceed.get(0, TimeUnit.SECONDS)))
        .isInstanceOf(CompletionException.class)
        .hasCauseInstanceOf(TimeoutException.class);
  }

  @Test
  void bodysLaterExceptionAndItsCleanUpErrorAreSuppressed() {
    Exception later = new IOException("later");
    assertThat(
            thrownBy(
                    scope -> {
                      scope.enter("broken").fail(boom);
                      throw later;
                    })
                .getSuppressed())
        .containsExactly(later);
    assertThat(
            thrownBy(
                    scope -> {
                      try (AutoCloseable resource =
                          () -> {
                            throw later;
                          }) {
                        scope.enter("broken").fail(boom);
                        return blockUntilInterrupted();
                      }
                    })
                .getSuppressed())
        .containsExactly(later);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void interruptedCallerEndsAfterTheCleanUp(boolean inBody) {
    Thread caller = Thread.currentThread();
    Throwable thrown =
        thrownBy(
            scope -> {
              submitWithCleanUp(scope, caller);
              caller.interrupt();
              return inBody ? blockUntilInterrupted() : null;
            });
    assertThat(thrown).isInstanceOf(InterruptedException.class);
    assertThat(events).containsExactly("cleaned up");
  }

  @Test
  void interruptAfterAFailureIsLeftSet() {
    Thread caller = Thread.currentThread();
    Throwable thrown =
        thrownBy(
            scope -> {
              Task slow = scope.enter("slow");
              scope.enter("broken").fail(boom);
              return spawn(
                  () -> {
                    until(() -> Threads.isParked(caller));
                    caller.interrupt();
                    until(() -> !caller.isInterrupted() && Threads.isParked(caller));
                    slow.close();
                  });
            });
    assertThat(Thread.interrupted()).isTrue();
    assertThat(thrown).hasCause(boom);
  }

  @Test
  void interruptOnEntryAndATimeoutOfZeroRunNothing() {
    TaskScope.Body<Boolean> body = scope -> events.add("ran");
    Thread.currentThread().interrupt();
    assertThatThrownBy(() -> TaskScope.run(body)).isInstanceOf(InterruptedException.class);
    Thread.currentThread().interrupt();
    assertThatThrownBy(() -> TaskScope.run(LONG, body)).isInstanceOf(InterruptedException.class);
    for (Duration none : List.of(Duration.ZERO, Duration.ofSeconds(Long.MIN_VALUE))) {
      assertThatThrownBy(() -> TaskScope.run(none, body)).isInstanceOf(TimeoutException.class);
    }
    assertThatNullPointerException().isThrownBy(() -> TaskScope.run(null));
    assertThatNullPointerException().isThrownBy(() -> TaskScope.run(null, body));
    assertThatNullPointerException().isThrownBy(() -> TaskScope.run(LONG, null));
    assertThat(events).isEmpty();
  }

  @Test
  void deadlineStopsABodyThatIsStillSubmitting() {
    long start = System.nanoTime();
    Throwable thrown =
        catchThrowable(
            () ->
                TaskScope.run(
                    Duration.ofMillis(50),
                    scope -> {
                      group.set(scope);
                      while (true) {
                        scope.submit("task", paused::add, () -> 1);
                        Thread.sleep(10);
                      }
                    }));
    assertThat(thrown)
        .isInstanceOf(TimeoutException.class)
        .hasNoSuppressedExceptions()
        .hasStackTraceContaining("ScopeTest");
    assertThat(Duration.ofNanos(System.nanoTime() - start))
        .isGreaterThanOrEqualTo(Duration.ofMillis(50));
    assertThat(group.get().count()).isZero();
  }

  @Test
  void hugeTimeoutWaitsAndLeavesNoTimerBehind() throws Exception {
    untilCollected(
        TaskScope.run(
            ChronoUnit.FOREVER.getDuration(),
            scope -> scope.submit("task", Runnable::run, () -> new WeakReference<>(scope)).join()));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void orTimeoutIsThatTasksDeadlineAndRunsNoActionOnTheSharedTimer(boolean running) {
    AtomicReference<CompletableFuture<?>> slow = new AtomicReference<>();
    Throwable thrown =
        thrownBy(
            scope -> {
              Task sibling = scope.enter("sibling");
              sibling.onCancel(
                  () -> {
                    events.add(
                        Thread.currentThread().getName() + " " + Thread.currentThread().isDaemon());
                    sibling.close();
                  });
              slow.set(
                  scope.submit("slow", running ? pool : paused::add, this::blockUntilInterrupted));
              if (running) {
                started.join();
              }
              return slow.get().orTimeout(1, TimeUnit.MILLISECONDS);
            });
    assertThat(thrown).hasMessage("task 'slow' failed").hasCauseInstanceOf(TimeoutException.class);
    assertThat(exceptionOf(slow.get())).isSameAs(thrown.getCause());
    assertThat(events).containsExactly("waitgroup-stopper true");
  }

  @Test
  void bodysInterruptSurvivesATaskOnItsThreadThatSwallowsIt() {
    Throwable thrown =
        thrownBy(
            scope -> {
              tasks.execute(
                  "swallowing",
                  Runnable::run,
                  () -> {
                    scope.cancel();
                    Thread.interrupted();
                  });
              return events.add("interrupted: " + Thread.interrupted());
            });
    assertThat(thrown).isInstanceOf(CancellationException.class);
    assertThat(events).containsExactly("interrupted: true");
  }

  @Test
  void outerDeadlineStopsAnInnerScope() {
    assertThatThrownBy(
            () ->
                TaskScope.run(
                    Duration.ofMillis(50),
                    outer ->
                        TaskScope.map(List.of(1, 2), 1, pool, item -> blockUntilInterrupted())))
        .isInstanceOf(TimeoutException.class)
        .hasNoSuppressedExceptions();
  }

  @Test
  void callerThatIsInterruptedAfterTheBodyHasReturnedStopsTheTasks() {
    var caller =
        Threads.parked(
            () ->
                TaskScope.run(
                    scope -> listenTo(scope).submitStage("endless", CompletableFuture::new)));
    caller.thread().interrupt();
    assertThatThrownBy(caller::join).hasCauseInstanceOf(InterruptedException.class);
    assertThat(ended).containsExactly("endless CANCELLED");
  }

  private void submitWithCleanUp(TaskGroup scope, Thread caller) {
    scope.submit(
        "task",
        pool,
        () -> {
          try {
            return blockUntilInterrupted();
          } finally {
            until(() -> Threads.isParked(caller));
            events.add("cleaned up");
          }
        });
    started.join();
  }

  private static Throwable thrownBy(TaskScope.Body<?> body) {
    return catchThrowable(() -> TaskScope.run(body));
  }
}
