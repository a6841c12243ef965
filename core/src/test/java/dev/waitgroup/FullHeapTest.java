package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waitgroup.internal.threads.Headroom;
import dev.waitgroup.internal.threads.ThreadRun;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A task's steps, each with no memory or stack at a chosen moment. {@link ProcessTest} fills a real
 * heap.
 */
class FullHeapTest extends Fixture {
  private final Error noHeap = new OutOfMemoryError("no heap");
  private final Error noStack = new StackOverflowError("no stack");
  private final AtomicInteger stops = new AtomicInteger();
  private final TaskGroup scope = new TaskGroup(heard::add, true, stops::incrementAndGet);
  private StackOverflowError lastOverflow;

  @Test
  void resultThatCannotBeDeliveredStopsTheScopeAndIsOfferedAgainAsAFailure() {
    run(scope, failingOnce(noHeap), () -> "result");
    assertThat(events).containsExactly("SUCCEEDED", "emergency", "FAILED");
    assertThat(scope.failure()).hasCause(noHeap);
    assertThat(scope.count()).isZero();
  }

  @Test
  void failureThatCannotBeDeliveredStaysTheFailure() {
    run(scope, failingOnce(noHeap), this::throwBoom);
    assertThat(events).containsExactly("FAILED", "emergency", "FAILED");
    assertThat(scope.failure()).hasCause(boom).hasNoSuppressedExceptions();
  }

  @Test
  void taskWithNoStackLeftStopsCountingAndIsNoSuccess() {
    assertThatThrownBy(() -> run(scope, failingOnce(noStack), () -> "result")).isSameAs(noStack);
    assertThat(events).containsExactly("SUCCEEDED", "emergency");
    assertThat(scope.failure()).hasCause(noStack);
    assertThat(stops).hasValue(1);
    assertThat(scope.count()).isZero();
  }

  @Test
  void groupThatKeepsNoFailuresTellsItsHandlerOfALostResult() {
    run(tasks, failingOnce(noHeap), () -> "result");
    assertThat(heard).singleElement().extracting(Throwable::getCause).isSameAs(noHeap);
  }

  @Test
  void failureThatCannotEvenBeReadIsKept() {
    Task task = scope.enter("task");
    Exception unreadable = unreadable(noStack);
    scope.cancel();
    stops.set(0);
    assertThatThrownBy(() -> task.fail(unreadable)).isSameAs(noStack);
    assertThat(Insides.of(scope).failures.first().cause()).isSameAs(unreadable);
    assertThat(stops).hasValue(1);
  }

  @Test
  void failureThatCannotBeRecordedIsKept() {
    Task task = scope.enter("task");
    Exception unreadable = unreadable(noStack);
    assertThatThrownBy(() -> task.fail(unreadable)).isSameAs(noStack);
    assertThat(Insides.of(scope).failures.first().cause()).isSameAs(unreadable);
    assertThat(Insides.of(scope).failures.hasAny()).isTrue();
    assertThat(scope.count()).isZero();
  }

  @Test
  void taskThatCannotBeStartedAfterItWasCountedIsUndone() {
    var task =
        new Submission<Object>(() -> null) {
          @Override
          void startAtOnce() {
            throw noHeap;
          }

          @Override
          void startLater() {}

          @Override
          void passRequestOn() {}
        };
    assertThatThrownBy(() -> task.launch(listenTo(tasks).admission, "task", null)).isSameAs(noHeap);
    assertThat(ended).containsExactly("task REFUSED");
    assertThat(tasks.count()).isZero();
  }

  @Test
  void cancellationGoesOnWhenThereIsMemoryAgain() {
    AtomicInteger looks = new AtomicInteger();
    var way =
        new Stoppable() {
          @Override
          void stop() {
            events.add("stopped after " + stops + " calls to the body");
          }

          @Override
          void listOwners(Set<Thread> owners) {
            if (looks.getAndIncrement() == 0) {
              throw noHeap;
            }
          }
        };
    Insides.of(scope).tryEnrol(new Member("task", way), null);
    scope.cancel();
    assertThat(events).containsExactly("stopped after 1 calls to the body");
  }

  @Test
  void requestToStopIsRepeatedWhenThereIsMemoryAgain() {
    var task =
        new Submission<Object>(() -> null) {
          @Override
          void startAtOnce() {
            begin();
          }

          @Override
          void startLater() {}

          @Override
          void passRequestOn() {
            events.add("asked");
            if (events.size() == 1) {
              throw noHeap;
            }
          }
        };
    task.launch(tasks.admission, "task", null);
    tasks.cancel();
    assertThat(events).containsExactly("asked", "asked");
  }

  @ParameterizedTest
  @ValueSource(strings = {"submit", "enter", "scope"})
  void nestedTaskAtTheEndOfTheStackOverflowsInTheProbe(String kind) throws Exception {
    Callable<?> task =
        switch (kind) {
          case "submit" -> () -> tasks.submit("task", Runnable::run, () -> 1).join();
          case "enter" ->
              () -> {
                tasks.enter("task").close();
                return null;
              };
          default -> () -> TaskScope.run(inner -> 1);
        };
    Callable<?> nested =
        () -> {
          task.call();
          for (int depth = 0; depth < 8; depth++) {
            ThreadRun.begin(null, /* onSubmitter= */ true);
          }
          task.call();
          callAsDeepAsPossible(task);
          return null;
        };
    FutureTask<?> outcome = new FutureTask<>(nested);
    // Each overflow walks the whole stack.
    new Thread(null, outcome, "shallow", 256 * 1024).start();
    outcome.get();
    assertThat(lastOverflow.getStackTrace()[0].getClassName()).isEqualTo(Headroom.class.getName());
    assertThat(tasks.count()).isZero();
  }

  @SuppressWarnings("InfiniteRecursion")
  private void callAsDeepAsPossible(Callable<?> task) throws Exception {
    try {
      callAsDeepAsPossible(task);
    } catch (StackOverflowError overflow) {
      lastOverflow = overflow;
      task.call();
    }
  }

  private void run(TaskGroup group, Finisher.Receiver<Object> receiver, Callable<Object> work) {
    new Execution<>(paused::add, work, false).launch(group.admission, "task", receiver);
    runPaused();
  }

  private Finisher.Receiver<Object> failingOnce(Error error) {
    return new Finisher.Receiver<>() {
      @Override
      public void receive(Ending ending, Object result) {
        events.add(ending.outcome().name());
        if (events.size() == 1) {
          throw error;
        }
      }

      @Override
      public void inEmergency() {
        events.add("emergency");
      }
    };
  }

  private static Exception unreadable(Error error) {
    return new Exception() {
      @Override
      public synchronized Throwable getCause() {
        throw error;
      }
    };
  }
}
