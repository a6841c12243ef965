package dev.waitgroup;

import static dev.waitgroup.support.Threads.spawn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.InterruptedIOException;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Rule 5: we deliver our interrupt once, and clear only ours. */
class InterruptTest extends Fixture {
  private final TaskGroup other = TaskGroup.create(heard::add);

  @Test
  void interruptThatWasThereAtTheStartSurvivesACancel() {
    Thread.currentThread().interrupt();
    inline(
        tasks,
        () -> {
          Thread.interrupted();
          tasks.cancel();
        });
    assertThat(Thread.interrupted()).isTrue();
  }

  @Test
  void interruptThatWasThereWhenWeInterruptedSurvivesEveryEnclosingTask() {
    inline(
        other,
        () -> {
          inline(
              tasks,
              () -> {
                Thread.currentThread().interrupt();
                tasks.cancel();
              });
          events.add("after the inner one: " + Thread.interrupted());
          other.cancel();
        });
    assertThat(events).containsExactly("after the inner one: true");
    assertThat(Thread.interrupted()).isTrue();
  }

  @Test
  void submittersInterruptThatTheWorkThrewIsSetAgain() {
    tasks.submit(
        "task",
        Runnable::run,
        () -> {
          Thread.currentThread().interrupt();
          return blockUntilInterrupted();
        });
    assertThat(Thread.interrupted()).isTrue();
  }

  @Test
  void interruptionOfAnotherThreadSetsNothingHere() {
    failFast.enter("elsewhere").fail(new InterruptedException());
    inline(tasks, () -> failFast.enter("refused"));
    inline(tasks, failFast::awaitUninterruptibly);
    tasks.submit(
        "on a worker",
        paused::add,
        () -> {
          throw new InterruptedException();
        });
    runPaused();
    inline(tasks, CompletableFuture.failedFuture(new InterruptedException())::join);
    tasks.submit(
        "get", Runnable::run, CompletableFuture.failedFuture(new InterruptedException())::get);
    tasks.submit(
        "time-out",
        Runnable::run,
        () -> {
          throw new InterruptedIOException("timeout");
        });
    assertThat(heard).hasSize(6);
    assertThat(Thread.interrupted()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void nestedTasksThatAreBothCancelledLeaveNoInterrupt(boolean innerFirst) {
    inline(
        other,
        () -> {
          inline(
              tasks,
              () -> {
                (innerFirst ? tasks : other).cancel();
                (innerFirst ? other : tasks).cancel();
              });
          events.add("outer interrupted: " + Thread.currentThread().isInterrupted());
        });
    assertThat(events).containsExactly("outer interrupted: true");
    assertThat(Thread.interrupted()).isFalse();
  }

  @Test
  void othersInterruptAfterAnInnerTaskWasCancelledSurvives() {
    inline(
        other,
        () -> {
          inline(tasks, tasks::cancel);
          Thread.currentThread().interrupt();
          other.cancel();
        });
    assertThat(Thread.interrupted()).isTrue();
  }

  @Test
  void enclosingTasksInterruptSurvivesAnInnerTaskThatSwallowsIt() {
    inline(
        other,
        () -> {
          inline(
              tasks,
              () -> {
                other.cancel();
                Thread.interrupted();
              });
          events.add("interrupted: " + Thread.interrupted());
          inline(tasks, () -> events.add("clean-up"));
          events.add("again: " + Thread.interrupted());
        });
    assertThat(events).containsExactly("interrupted: true", "clean-up", "again: false");
  }

  @Test
  void secondRequestInterruptsNoMore() {
    CompletableFuture<?>[] self = new CompletableFuture<?>[1];
    self[0] =
        tasks.submit(
            "task",
            paused::add,
            () -> {
              self[0].cancel(true);
              events.add("first: " + Thread.interrupted());
              tasks.cancel();
              return events.add("second: " + Thread.interrupted());
            });
    runPaused();
    assertThat(events).containsExactly("first: true", "second: false");
  }

  /** When the follow-up takes the request's interrupt, relative to getting its own. */
  enum Timing {
    NOT_AT_ALL,
    BEFORE,
    BEFORE_AND_RETURNS
  }

  @ParameterizedTest
  @EnumSource
  void enteredTaskIsInterruptedThoughItsFollowUpRanOnItsThread(Timing timing) {
    var saturated =
        new ThreadPoolExecutor(
            1,
            1,
            0,
            TimeUnit.SECONDS,
            new SynchronousQueue<>(),
            new ThreadPoolExecutor.CallerRunsPolicy());
    saturated.execute(proceed::join);
    CompletableFuture<Void> taken = new CompletableFuture<>();
    AtomicBoolean cancelReturned = new AtomicBoolean();
    Callable<Object> followUp =
        () -> {
          if (timing != Timing.NOT_AT_ALL) {
            assertThatThrownBy(this::blockUntilInterrupted)
                .isInstanceOf(InterruptedException.class);
            if (timing == Timing.BEFORE_AND_RETURNS) {
              return null;
            }
            taken.complete(null);
          }
          started.complete(null);
          while (!cancelReturned.get()) {
            Thread.onSpinWait();
          }
          return null;
        };
    var request =
        spawn(
            () -> {
              try (Task task = tasks.enter("request")) {
                Thread thread = Thread.currentThread();
                task.onCancel(
                    () -> {
                      thread.interrupt();
                      if (timing != Timing.NOT_AT_ALL) {
                        taken.join();
                      }
                    });
                task.followUps().submit("follow-up", saturated, followUp);
                taken.complete(null);
                assertThat(Thread.interrupted()).isTrue();
              }
            });
    started.join();
    tasks.cancel();
    cancelReturned.set(true);
    request.join();
    saturated.shutdown();
  }

  @Test
  void enteredTaskWhoseActionDoesNotInterruptGetsNoInterrupt() {
    var request =
        spawn(
            () -> {
              tasks.enter("request").onCancel(() -> events.add("closing a socket"));
              tasks.submit("follow-up", Runnable::run, this::blockUntilInterrupted);
              assertThat(Thread.interrupted()).isFalse();
            });
    started.join();
    tasks.cancel();
    request.join();

    other.enter("request").onCancel(() -> events.add("closing a socket"));
    inline(other, other::cancel);
    assertThat(Thread.interrupted()).isFalse();
  }

  private static void inline(TaskGroup group, Runnable work) {
    group.execute("task", Runnable::run, work);
  }
}
