package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waitgroup.EndedTask.Outcome;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.logging.LogRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The hooks, as the author of another adapter would use them. */
class DriverTest extends Fixture {
  private final TaskDriver driver =
      new TaskDriver() {
        @Override
        protected void start() {
          events.add("start");
        }

        @Override
        protected void stop() {
          events.add("stop");
        }
      };

  private final ScopeDriver scope =
      new ScopeDriver() {
        @Override
        protected void stopBody() {
          events.add("stop body");
        }
      };

  private final CompletableFuture<Throwable> verdict = new CompletableFuture<>();

  @Test
  void failureIsRecordedThenDeliveredThenCancelsTheOthersButNotItself() {
    Task sibling = failFast.enter("sibling");
    driver.admit(failFast, "task");
    Runnable deliver =
        () -> events.add(failFast.failure().taskName() + " " + sibling.isCancelled());
    assertThat(driver.report(boom, false, deliver)).isEqualTo(Outcome.FAILED);
    assertThat(events).containsExactly("task false");
    assertThat(driver.isGroupCancelled()).isTrue();
    assertThat(driver.cancellation()).hasCause(boom);
    assertThat(failFast.count()).isEqualTo(2);
  }

  @Test
  void taskThatEndsDuringItsReportHasCancelledTheGroupByThen() {
    driver.admit(failFast, "task");
    failFast.onZero(() -> events.add("cancelled: " + failFast.isCancelled()));
    driver.report(boom, false, driver::end);
    assertThat(events).containsExactly("cancelled: true");
  }

  @Test
  void firstReportStandsUnlessOnlyALaterOneIsAFailure() {
    List<Throwable> failures = new ArrayList<>();
    tasks.onTaskEnd(task -> failures.add(task.failure()));
    driver.admit(tasks, "task");
    assertThat(driver.report(null, true, null)).isEqualTo(Outcome.CANCELLED);
    driver.report(boom, true, () -> {});
    driver.report(new IOException("later"), true, () -> {});
    driver.end();
    assertThat(failures).containsExactly(boom);
    assertThat(heard).isEmpty();
  }

  @Test
  void waitingDriverIsStartedAndThenStoppedOnce() {
    TaskGroup one = tasks.limitedTo(1);
    Task holder = one.enter("holder");
    driver.admit(one, "task");
    assertThat(driver.takeSlot()).isFalse();
    holder.close();
    tasks.shutdown();
    driver.followUps().enter("follow-up");
    tasks.cancel();
    tasks.cancel();
    assertThat(events).containsExactly("start", "stop");
  }

  @Test
  void driverServesOneTask() {
    failFast.shutdown();
    assertThatThrownBy(() -> driver.admit(failFast, "refused"))
        .isInstanceOf(RejectedExecutionException.class);
    assertThatIllegalStateException().isThrownBy(driver::end);
    driver.admit(tasks, "task");
    assertThatIllegalStateException().isThrownBy(() -> driver.admit(tasks, "again"));
    assertThat(tasks.count()).isOne();
  }

  @Test
  void scopeEndsAtAZeroThatLasts() {
    Task first = scope.tasks().enter("first");
    scope.whenEnded(verdict::complete);
    List<Task> second = new ArrayList<>();
    scope.tasks().onZero(() -> second.add(scope.tasks().enter("second")));
    first.close();
    assertThat(verdict).isNotDone();
    second.get(0).close();
    assertThat(verdict).isCompletedWithValue(null);
    assertThat(scope.tasks().isShutdown()).isTrue();
  }

  @Test
  void abortThatTurnsOutToBeATasksFailureIsThrownAsThat() {
    Task task = scope.tasks().enter("task");
    scope.abort(boom);
    task.fail(boom);
    scope.whenEnded(verdict::complete);
    assertThat(verdict.join()).hasMessage("task 'task' failed").hasNoSuppressedExceptions();
    assertThat(events).containsExactly("stop body");
  }

  @Test
  void failureBehindACancellationOrAfterTheEndIsLogged() {
    Exception late = new IOException("late");
    scope.tasks().cancel();
    scope.abort(boom);
    scope.whenEnded(verdict::complete);
    scope.abort(new InterruptedException());
    scope.abort(late);
    assertThat(verdict.join()).isInstanceOf(CancellationException.class);
    assertThat(logged).extracting(LogRecord::getThrown).containsExactly(boom, late);
  }

  @Test
  void abortAfterACleanEndChangesNothing() {
    scope.whenEnded(verdict::complete);
    scope.abort(boom);
    assertThat(scope.tasks().isCancelled()).isFalse();
    assertThat(logged).isEmpty();
  }

  @Test
  void unaskedCancellationIsWorthOneWarning() {
    Exception unasked = new CancellationException();
    driver.admit(tasks, "task");
    driver.report(unasked, false, null);
    driver.report(unasked, false, null);
    assertThat(logged).hasSize(1);
  }

  @Test
  void firstAbortWinsAndARepeatIsNotSuppressed() {
    Exception later = new IOException("later");
    List.of(boom, new CompletionException(boom), later).forEach(scope::abort);
    scope.whenEnded(verdict::complete);
    assertThat(verdict.join()).isSameAs(boom);
    assertThat(boom.getSuppressed()).containsExactly(later);
  }

  @Test
  void driverUnderNoLimitBeginsAtOnce() {
    driver.admit(tasks, "task");
    assertThat(driver.takeSlot()).isTrue();
    assertThat(driver.isGroupCancelled()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void carrierThatFailsStopsTheDriverAndFailsItsTask(boolean asItCaptures) {
    RuntimeException broken = new IllegalStateException("broken");
    Runnable fail =
        () -> {
          throw broken;
        };
    TaskGroup one = listenTo(tasks).limitedTo(1);
    Task holder = one.enter("holder");
    TaskDriver waiting =
        new TaskDriver() {
          @Override
          protected void start() {
            events.add("start");
          }

          @Override
          protected void stop() {
            events.add("stop");
          }

          @Override
          protected void afterStop() {
            end();
          }
        };
    waiting.admit(one, "task");
    Registration carrier =
        TaskGroup.carryContext(
            job -> {
              if (asItCaptures) {
                fail.run();
              }
              return fail;
            });
    try {
      assertThat(waiting.takeSlot()).isFalse();
    } finally {
      carrier.cancel();
    }
    holder.close();
    assertThat(events).containsExactly("stop");
    assertThat(ended).contains("task FAILED");
    assertThat(waiting.cancellation()).hasCause(broken);
  }

  @Test
  void driverThatLeavesRoomKeepsItsSlot() {
    TaskGroup one = tasks.limitedTo(1, 0);
    driver.admit(one, "task");
    assertThat(driver.takeSlot()).isTrue();
    driver.leaveRoom();
    var next = one.submit("next", Runnable::run, () -> 1);
    assertThat(next).isNotDone();
    driver.end();
    assertThat(next).isCompletedWithValue(1);
  }

  @Test
  void everyReportIsDeliveredThoughOnlyOneStands() {
    driver.admit(tasks, "task");
    driver.report(boom, false, () -> events.add("first"));
    driver.report(null, true, () -> events.add("outranked"));
    assertThat(events).containsExactly("first", "outranked");
  }

  @Test
  void laterAbortsAreSuppressedInOrder() {
    Exception second = new IOException("second");
    Exception third = new IOException("third");
    List.of(boom, second, third).forEach(scope::abort);
    scope.whenEnded(verdict::complete);
    assertThat(verdict.join().getSuppressed()).containsExactly(second, third);
  }
}
