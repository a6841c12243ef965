package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** execute, executor and current. */
class ExecutorTest extends Fixture {
  @Test
  void failureWithNoFutureGoesToTheHandler() {
    Runnable broken = () -> Integer.parseInt("broken");
    tasks.execute("executed", Runnable::run, broken);
    tasks.executor("job", Runnable::run).execute(broken);
    assertThat(heard).extracting(TaskFailedException::taskName).containsExactly("executed", "job");
  }

  @Test
  void executorRunsWhatItAcceptedInterruptedAfterACancel() {
    Executor executor = listenTo(tasks).limitedTo(1).executor("job", paused::add);
    var jobs =
        Stream.generate(
                () ->
                    CompletableFuture.supplyAsync(
                        () -> Thread.currentThread().isInterrupted(), executor))
            .limit(2)
            .toList();
    tasks.execute("dropped", paused::add, () -> events.add("ran"));
    tasks.cancel();
    assertThat(tasks.count()).isEqualTo(2);
    runPaused();
    assertThat(jobs).allSatisfy(job -> assertThat(job).isCompletedWithValue(true));
    assertThat(ended).containsExactly("dropped CANCELLED", "job CANCELLED", "job CANCELLED");
    assertThat(events).isEmpty();
    assertThatThrownBy(() -> executor.execute(() -> {}))
        .isInstanceOf(RejectedExecutionException.class);
  }

  @Test
  void executorsRunningJobIsInterrupted() {
    tasks
        .executor("job", Runnable::run)
        .execute(
            () -> {
              events.add("before: " + Thread.interrupted());
              tasks.cancel();
              events.add("after: " + Thread.interrupted());
            });
    assertThat(events).containsExactly("before: false", "after: true");
  }

  @Test
  void currentIsTheInnermostTasksFollowUps() {
    tasks
        .limitedTo(1)
        .submit(
            "outer",
            Runnable::run,
            () -> {
              tasks.shutdown();
              assertThat(failFast.submit("inner", Runnable::run, TaskGroup::current).join().root())
                  .isSameAs(failFast);
              TaskScope.run(scope -> TaskGroup.current()).enter("follow-up");
              return null;
            })
        .join();
    assertThat(tasks.running()).extracting(RunningTask::name).containsExactly("follow-up");
    assertThatIllegalStateException().isThrownBy(TaskGroup::current);
    assertThatIllegalStateException().isThrownBy(() -> TaskScope.run(scope -> TaskGroup.current()));
  }

  @Test
  void nullIsRefusedBeforeAnythingIsCounted() {
    assertThatNullPointerException().isThrownBy(() -> tasks.execute("task", pool, null));
    assertThatNullPointerException().isThrownBy(() -> tasks.executor(null, pool));
    assertThatNullPointerException().isThrownBy(() -> tasks.executor("task", null));
    assertThatNullPointerException().isThrownBy(() -> tasks.executor("task", pool).execute(null));
    assertThat(tasks.count()).isZero();
  }
}
