package dev.waitgroup;

import static dev.waitgroup.support.Threads.spawn;
import static dev.waitgroup.support.Threads.uncaughtDuring;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import dev.waitgroup.internal.threads.ThreadRun;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tasks that last until a stage completes. */
class StageTest extends Fixture {
  private final CompletableFuture<String> stage =
      new CompletableFuture<>() {
        @Override
        public boolean cancel(boolean mayInterrupt) {
          events.add("cancel " + mayInterrupt);
          return super.cancel(mayInterrupt);
        }
      };

  @Test
  void taskLastsUntilItsStageCompletes() {
    var future = listenTo(tasks).submitStage("task", () -> stage);
    var seen = future.thenApply(result -> result + tasks.count());
    stage.complete("result");
    assertThat(seen).isCompletedWithValue("result1");
    assertThat(ended).containsExactly("task SUCCEEDED");
  }

  @Test
  void failureOfTheStageOrOfItsStartIsTheTasks() {
    var dependent = tasks.submitStage("dependent", () -> stage.thenApply(String::length));
    stage.completeExceptionally(boom);
    var throwing =
        tasks.submitStage(
            "throwing",
            () -> {
              throw boom;
            });
    var absent = tasks.submitStage("absent", () -> null);
    assertThat(exceptionOf(dependent)).isSameAs(boom);
    assertThat(exceptionOf(throwing)).isSameAs(boom);
    assertThat(exceptionOf(absent)).hasMessage("start returned null");
    assertThat(heard).hasSize(3);
    assertThat(tasks.count()).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void cancellingTheFutureCancelsTheStage(boolean interrupt) {
    listenTo(tasks).submitStage("task", () -> stage).cancel(interrupt);
    assertThat(events).containsExactly("cancel " + interrupt);
    assertThat(ended).containsExactly("task CANCELLED");
    assertThat(logged).isEmpty();
  }

  @Test
  void cancelDuringTheStartCancelsTheStageAndInterruptsNobody() {
    var future =
        tasks.submitStage(
            "task",
            () -> {
              TaskGroup.current().cancel();
              events.add("interrupted: " + Thread.interrupted());
              return stage;
            });
    assertThat(events).containsExactly("interrupted: false", "cancel true");
    assertThat(future).isCancelled();
    assertThat(tasks.count()).isZero();
    assertThatIllegalStateException().isThrownBy(TaskGroup::current);
  }

  @Test
  void stageThatCannotBeCancelledCountsUntilItCompletes() {
    var future = tasks.submitStage("task", stage::minimalCompletionStage);
    assertThat(uncaughtDuring(tasks::cancel)).isEmpty();
    assertThat(tasks.count()).isOne();
    stage.complete("too late");
    assertThat(future).isCancelled();
    assertThat(tasks.count()).isZero();
  }

  @Test
  void nullIsRefusedBeforeAnythingIsCounted() {
    assertThatNullPointerException().isThrownBy(() -> tasks.submitStage(null, () -> stage));
    assertThatNullPointerException().isThrownBy(() -> tasks.submitStage("task", null));
    assertThat(tasks.count()).isZero();
  }

  @Test
  void startLeavesItsThreadAsItFoundIt() {
    spawn(
            () -> {
              tasks.submitStage(
                  "task",
                  () -> {
                    throw new InterruptedException();
                  });
              assertThat(Thread.interrupted()).isTrue();
              assertThat(ThreadRun.isWorker()).isFalse();
            })
        .join();
  }
}
