package dev.waitgroup;

import static dev.waitgroup.support.Threads.spawn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.waitgroup.internal.threads.ThreadRun;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;

/** The hooks for work that a framework runs whatever the group says. */
class WatchedWorkTest extends Fixture {
  private final TaskDriver driver = newDriver();

  @Test
  void failureIsCountedButReachesNeitherTheHandlerNorTheOtherTasks() {
    TaskDriver other = newDriver();
    assertThat(driver.watchIn(listenTo(failFast), "a") && other.watchIn(listenTo(tasks), "b"))
        .isTrue();
    for (TaskDriver each : List.of(driver, other)) {
      each.report(boom, false, null);
      each.end();
    }
    assertThat(ended).containsExactly("a FAILED", "b FAILED");
    assertThat(failFast.isCancelled()).isFalse();
    assertThat(failFast.failure()).isNull();
    assertThat(heard).isEmpty();
    assertThat(logged).isEmpty();
  }

  @Test
  void isUnderNoLimitAndNeverRefused() {
    TaskGroup full = listenTo(tasks).limitedTo(1, 0);
    full.enter("holder");
    assertThat(newDriver().watchIn(full, "watched")).isTrue();
    tasks.shutdown();
    assertThat(driver.watchIn(tasks, "late")).isFalse();
    assertThat(ended).isEmpty();
    assertThat(driver.watchIn(failFast, "elsewhere")).isTrue();
  }

  @Test
  void callRunsAsTheTaskAndIsInterruptedOnlyOnRequest() throws Exception {
    driver.watchIn(tasks, "task");
    driver.callAsTask(
        () -> {
          TaskGroup.current().cancel();
          events.add("after the cancel: " + Thread.interrupted());
          driver.interruptCall();
          return events.add("on request: " + Thread.currentThread().isInterrupted());
        });
    assertThat(events).containsExactly("after the cancel: false", "on request: true");
    assertThat(tasks.isCancelled()).isTrue();
    assertThatIllegalStateException().isThrownBy(TaskGroup::current);
  }

  @Test
  void interruptThatComesFirstWaitsForTheCall() throws Exception {
    driver.watchIn(tasks, "task");
    driver.interruptCall();
    assertThat(driver.callAsTask(Thread::interrupted)).isTrue();
  }

  @Test
  void callThatSharedAnothersInterruptIsNoSuccessAndHurtsNobody() {
    TaskDriver outer = newDriver();
    outer.watchIn(tasks, "outer");
    driver.watchIn(listenTo(failFast), "inner");
    Callable<Object> inner =
        () -> {
          outer.interruptCall();
          return null;
        };
    assertThatCode(() -> outer.callAsTask(() -> driver.callAsTask(inner)))
        .doesNotThrowAnyException();
    driver.end();
    assertThat(ended).containsExactly("inner CANCELLED");
    assertThat(failFast.isCancelled()).isFalse();
  }

  @Test
  void callThatReturnsHasSucceededAndLeavesItsThreadNoWorker() throws Exception {
    driver.watchIn(listenTo(tasks), "task");
    spawn(
            () -> {
              driver.callAsTask(() -> null);
              assertThat(ThreadRun.isWorker()).isFalse();
            })
        .join();
    driver.end();
    assertThat(ended).containsExactly("task SUCCEEDED");
  }

  private static TaskDriver newDriver() {
    return new TaskDriver() {
      @Override
      protected void start() {}

      @Override
      protected void stop() {}
    };
  }
}
