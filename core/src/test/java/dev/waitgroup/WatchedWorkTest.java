package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.util.List;
import org.junit.jupiter.api.Test;

/** The hooks for work that a framework runs whatever the group says. */
class WatchedWorkTest extends Fixture {
  private final TaskDriver driver = newDriver();

  @Test
  void failureIsCountedButReachesNeitherTheHandlerNorTheOtherTasks() {
    TaskDriver other = newDriver();
    assertThat(driver.watch(listenTo(failFast), "a") && other.watch(listenTo(tasks), "b")).isTrue();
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
    assertThat(newDriver().watch(full, "watched")).isTrue();
    tasks.shutdown();
    assertThat(driver.watch(tasks, "late")).isFalse();
    assertThat(ended).isEmpty();
    assertThat(driver.watch(failFast, "elsewhere")).isTrue();
  }

  @Test
  void callRunsAsTheTaskAndIsInterruptedOnlyOnRequest() throws Exception {
    driver.watch(tasks, "task");
    driver.call(
        () -> {
          TaskGroup.current().cancel();
          events.add("after the cancel: " + Thread.interrupted());
          driver.interrupt();
          return events.add("on request: " + Thread.currentThread().isInterrupted());
        });
    assertThat(events).containsExactly("after the cancel: false", "on request: true");
    assertThat(tasks.isCancelled()).isTrue();
    assertThatIllegalStateException().isThrownBy(TaskGroup::current);
  }

  @Test
  void interruptThatComesFirstWaitsForTheCall() throws Exception {
    driver.watch(tasks, "task");
    driver.interrupt();
    assertThat(driver.call(Thread::interrupted)).isTrue();
  }

  @Test
  void keeperLetsEveryoneInUntilItEndsThoughLoopsHaveHeard() {
    TaskGroup one = tasks.limitedTo(1);
    driver.watch(tasks, "feeders");
    driver.keepGroupOpen();
    tasks.onShutdown(() -> events.add("heard"));
    tasks.shutdown();
    assertThat(one.tryEnter("fed")).isNotNull();
    var vacant = one.whenVacant();
    assertThat(vacant).isNotDone();
    driver.end();
    assertThat(tasks.tryEnter("late")).isNull();
    assertThat(vacant).isCompleted();
    assertThat(events).containsExactly("heard");
  }

  @Test
  void keeperLetsNobodyPastACancel() {
    driver.watch(tasks, "feeders");
    driver.keepGroupOpen();
    tasks.cancel();
    assertThat(tasks.tryEnter("late")).isNull();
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
