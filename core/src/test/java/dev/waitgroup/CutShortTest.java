package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Work that was cut short, or that died of an error, does not look like success. */
class CutShortTest extends Fixture {
  private static final int CHAIN = 5_000;

  enum Sharer {
    JOB,
    STAGE,
    STAGE_THAT_ENDS_LATER,
    ENTERED,
    DRIVER,
    CALL
  }

  @Test
  void iteratorThatIsInterruptedAndSaysThatItHasNoMoreGivesNoShortList() {
    Iterable<Integer> items =
        () ->
            Stream.iterate(0, i -> i + 1)
                .takeWhile(
                    i -> {
                      if (i == 10) {
                        Thread.currentThread().interrupt();
                      }
                      return i < 10;
                    })
                .iterator();
    assertThatThrownBy(() -> TaskScope.map(items, 4, Runnable::run, item -> item))
        .isInstanceOf(InterruptedException.class);
    assertThatThrownBy(() -> TaskScope.mapEach(items, 4, item -> item, (item, result) -> {}))
        .isInstanceOf(InterruptedException.class);
  }

  @Test
  void bodyThatReturnsInterruptedHasNotSucceeded() {
    assertThatThrownBy(
            () ->
                TaskScope.run(
                    scope -> {
                      Thread.currentThread().interrupt();
                      return "partial";
                    }))
        .isInstanceOf(InterruptedException.class);
  }

  @ParameterizedTest
  @EnumSource
  void workThatSharesTheThreadOfACancelledTaskFailsTheScope(Sharer sharer) {
    assertThatThrownBy(
            () ->
                TaskScope.run(
                    scope -> {
                      var first =
                          scope.submit(
                              "first", pool, Executors.callable(() -> copy(scope, sharer)));
                      started.join();
                      return first.cancel(true);
                    }))
        .hasMessage("task 'copy' failed")
        .hasCauseInstanceOf(CancellationException.class);
  }

  @Test
  void workThatBeginsUnderAnothersInterruptIsCancelledWithAWarning() {
    failFast.execute(
        "outer",
        Runnable::run,
        () -> {
          failFast.cancel();
          listenTo(tasks).execute("sees the flag", Runnable::run, () -> {});
          tasks.submitStage(
              "ends later", () -> Thread.currentThread().isInterrupted() ? null : proceed);
          Thread.interrupted();
          tasks.execute("clean-up", Runnable::run, () -> {});
          proceed.complete(null);
        });
    assertThat(ended)
        .containsExactly("sees the flag CANCELLED", "clean-up SUCCEEDED", "ends later SUCCEEDED");
    assertThat(logged).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"complete", "fail", "cancel the last", "cancel the group"})
  void chainOfStageTasksDoesNotDeepenTheStack(String how) {
    TaskGroup quiet = TaskGroup.create(failure -> {});
    CompletableFuture<Void> last = proceed;
    for (int i = 0; i < CHAIN; i++) {
      CompletableFuture<Void> before = last;
      last = quiet.submitStage("link", () -> before);
    }
    switch (how) {
      case "complete" -> proceed.complete(null);
      case "fail" -> proceed.completeExceptionally(boom);
      case "cancel the last" -> last.cancel(true);
      default -> quiet.cancel();
    }
    assertThat(quiet.count()).isZero();
    assertThat(last.isCompletedExceptionally()).isEqualTo(!how.equals("complete"));
  }

  @Test
  @Tag("long")
  void followUpsThatOverflowTheStackEndTheirScope() {
    assertThatThrownBy(() -> TaskScope.run(scope -> descend(scope, 1_000_000)))
        .hasRootCauseInstanceOf(StackOverflowError.class);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  @Tag("long")
  void taskThatStartsOthersAsItOverflowsTheStackLeavesNoneCounted(boolean limited) {
    for (int round = 0; round < 3; round++) {
      assertThatThrownBy(
              () ->
                  TaskScope.run(
                      scope ->
                          scope.submit(
                              "walk", pool, () -> walk(limited ? scope.limitedTo(2) : scope))))
          .hasRootCauseInstanceOf(StackOverflowError.class);
    }
  }

  @Test
  void cancellationThatPassesAlongAChainDoesNotGrow() {
    CompletableFuture<Void> last = proceed;
    for (int i = 0; i < 50; i++) {
      CompletableFuture<Void> before = last;
      last = tasks.submitStage("link", () -> before);
    }
    proceed.cancel(true);
    assertThat(exceptionOf(last).getSuppressed()).containsExactly(exceptionOf(proceed));
  }

  @Test
  void cancelThatComesTooLateForTheVerdictLeavesTheResult() throws Exception {
    var scope = new BlockingScope<String>();
    assertThat(
            scope.run(
                group -> {
                  // As a canceller would that has lost the race with the scope's end.
                  group.onShutdown(scope::stopBody);
                  return "result";
                }))
        .isEqualTo("result");
  }

  @Test
  void errorOfACloseSurvivesOnARepeatOfAFailure() {
    Exception inBody = new IOException("close in the body");
    Exception inTask = new IOException("close in a task");
    Throwable thrown =
        catchThrowable(
            () ->
                TaskScope.run(
                    scope -> {
                      Task sibling = scope.enter("sibling");
                      var broken = scope.submit("broken", Runnable::run, this::throwBoom);
                      sibling.fail(catchThrowable(() -> joinThenFailToClose(broken, inTask)));
                      return joinThenFailToClose(broken, inBody);
                    }));
    assertThat(thrown).hasCause(boom);
    assertThat(thrown.getSuppressed()).containsExactly(inTask, inBody);
  }

  @Test
  void timeoutNamesTheOldestUnfinishedTasks() {
    assertThatThrownBy(
            () ->
                TaskScope.run(
                    Duration.ofMillis(300),
                    scope -> {
                      TaskGroup one = scope.limitedTo(1);
                      one.submitStage("slow", () -> proceed);
                      return one.submitStage("behind it", () -> started);
                    }))
        .hasMessageMatching(
            ".*: 1 running and 1 waiting \\[slow \\(\\d+ ms\\), behind it \\(\\d+ ms, waiting\\)]");
  }

  private void copy(TaskGroup scope, Sharer sharer) {
    Callable<Integer> rows =
        () -> {
          started.complete(null);
          while (!Thread.currentThread().isInterrupted()) {
            Thread.onSpinWait();
          }
          return 1;
        };
    if (sharer == Sharer.JOB) {
      scope.submit("copy", Runnable::run, rows);
    } else if (sharer == Sharer.STAGE) {
      scope.submitStage("copy", () -> CompletableFuture.completedFuture(rows.call()));
    } else if (sharer == Sharer.STAGE_THAT_ENDS_LATER) {
      scope.submitStage("copy", () -> rows.call() > 0 ? proceed : null);
      proceed.complete(null);
    } else if (sharer == Sharer.ENTERED) {
      try (Task copy = scope.enter("copy")) {
        assertThat(catchThrowable(rows::call)).isNull();
      }
    } else {
      TaskDriver driver =
          new TaskDriver() {
            @Override
            protected void start() {}

            @Override
            protected void stop() {}
          };
      driver.admit(scope, "copy");
      assertThat(
              catchThrowable(
                  () ->
                      assertThat(sharer == Sharer.CALL ? driver.callAsTask(rows) : rows.call())
                          .isOne()))
          .isNull();
      driver.end();
    }
  }

  @SuppressWarnings("InfiniteRecursion")
  private Object walk(TaskGroup group) {
    group.execute("file", job -> {}, () -> {});
    return walk(group);
  }

  private static Object descend(TaskGroup group, int steps) {
    return steps == 0
        ? null
        : group.submit("step", Runnable::run, () -> descend(TaskGroup.current(), steps - 1));
  }

  private static Object joinThenFailToClose(CompletableFuture<?> future, Exception error)
      throws Exception {
    try (AutoCloseable resource =
        () -> {
          throw error;
        }) {
      return future.join();
    }
  }
}
