package dev.waitgroup;

import static dev.waitgroup.support.Threads.uncaughtDuring;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.tuple;

import dev.waitgroup.EndedTask.Outcome;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** onTaskEnd and onShutdown. */
class ListenerTest extends Fixture {
  @Test
  void listenerHearsEachTaskOnceBeforeItStopsCounting() {
    List<EndedTask> all = new ArrayList<>();
    tasks.onTaskEnd(all::add);
    Registration counting = tasks.onTaskEnd(task -> events.add(task.name() + tasks.count()));
    long before = System.nanoTime();
    Task first = tasks.enter("a");
    first.close();
    first.fail(boom);
    assertThat(counting.cancel()).isTrue();
    tasks.enter("b").fail(boom);
    List<Task> cancelled = List.of(tasks.enter("c"), tasks.enter("d"));
    tasks.cancel();
    cancelled.get(0).close();
    cancelled.get(1).fail(new InterruptedException());
    Throwable refusal = catchThrowable(() -> tasks.enter("e"));
    tasks.tryEnter("f");
    assertThat(events).containsExactly("a1");
    assertThat(all)
        .extracting(EndedTask::name, EndedTask::outcome, EndedTask::failure)
        .hasSize(6)
        .startsWith(
            tuple("a", Outcome.SUCCEEDED, null),
            tuple("b", Outcome.FAILED, boom),
            tuple("c", Outcome.CANCELLED, null),
            tuple("d", Outcome.CANCELLED, null),
            tuple("e", Outcome.REFUSED, refusal));
    assertThat(all.get(0).duration())
        .isBetween(Duration.ofNanos(1), Duration.ofNanos(System.nanoTime() - before));
    assertThat(all.get(5)).hasToString("f REFUSED (0 ms)");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void shutdownActionRunsOnceOnShutdownOrCancelOrAtOnceAfterwards(boolean cancel) {
    tasks.onShutdown(() -> events.add("early " + tasks.isShutdown() + " " + tasks.isCancelled()));
    assertThat(tasks.onShutdown(() -> events.add("withdrawn")).cancel()).isTrue();
    assertThat(events).isEmpty();
    if (!cancel) {
      tasks.shutdown();
    }
    tasks.cancel();
    assertThat(tasks.onShutdown(() -> events.add("late")).cancel()).isFalse();
    assertThat(events).containsExactly("early true " + cancel, "late");
  }

  @Test
  void listenerOrActionThatThrowsStrandsNobody() {
    Error error = new Error("broken");
    tasks.onTaskEnd(
        task -> {
          throw error;
        });
    tasks.onShutdown(listenTo(tasks).enter("loop")::close);
    tasks.onShutdown(
        () -> {
          throw error;
        });
    assertThat(uncaughtDuring(tasks::shutdown)).containsExactly(error, error);
    assertThat(ended).containsExactly("loop SUCCEEDED");
    assertThat(tasks.count()).isZero();
  }

  @Test
  void nullIsRefused() {
    assertThatNullPointerException().isThrownBy(() -> tasks.onTaskEnd(null));
    assertThatNullPointerException().isThrownBy(() -> tasks.onShutdown(null));
  }
}
