package dev.waitgroup;

import static dev.waitgroup.support.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** A drain that tells the loops at once, and refuses only when its feeders are done. */
class DrainAfterTest extends Fixture {
  private final CompletableFuture<Void> feeders = new CompletableFuture<>();

  @Test
  void loopsHearAtOnceWhileTheGroupAdmitsAndCountsNothingExtra() {
    tasks.onShutdown(() -> started.complete(null));
    var report = TaskDriver.drainAfter(feeders, tasks, LONG, LONG);
    assertThat(tasks.isShutdown()).isTrue();
    assertThat(tasks.toCompletableFuture()).isCompleted();
    started.join();
    tasks.onShutdown(() -> events.add("told"));
    assertThat(events).containsExactly("told");

    tasks.enter("broken").fail(boom);
    Task last = tasks.enter("last");
    feeders.completeExceptionally(boom);
    until(this::refuses);
    assertThat(report).isNotDone();
    last.close();
    assertThat(report.join().failed()).isOne();
    assertThat(report.join().refused()).isOne();
    assertThat(report.join().stragglers()).isEmpty();
  }

  @Test
  void graceBoundsTheWaitForTheFeeders() {
    Task stuck = tasks.enter("stuck");
    stuck.onCancel(stuck::close);
    var report = TaskDriver.drainAfter(feeders, tasks, Duration.ofMillis(20), LONG);
    assertThat(report.join().stragglers()).map(RunningTask::name).containsExactly("stuck");
    assertThat(refuses()).isTrue();
  }

  @Test
  void vacancyWaitsLastUntilTheGroupRefuses() {
    TaskGroup one = tasks.limitedTo(1);
    try (Task slot = one.enter("slot")) {
      var before = one.whenVacant();
      tasks.onShutdown(() -> started.complete(null));
      TaskDriver.drainAfter(feeders, tasks, Duration.ofHours(1), LONG);
      started.join();
      var during = one.whenVacant();
      assertThat(CompletableFuture.anyOf(before, during)).isNotDone();
      feeders.complete(null);
      CompletableFuture.allOf(before, during).join();
      assertThat(refuses()).isTrue();
    }
  }

  @Test
  void shutdownBySomeoneElseRefusesAtOnceAndGivingUpStopsNothing() {
    Task stuck = tasks.enter("stuck");
    TaskDriver.drainAfter(feeders, tasks, Duration.ofMillis(20), Duration.ZERO).cancel(true);
    tasks.shutdown();
    assertThat(refuses()).isTrue();
    until(stuck::isCancelled);
  }

  @Test
  void nullIsRefusedBeforeAnythingChanges() {
    assertThatNullPointerException()
        .isThrownBy(() -> TaskDriver.drainAfter(null, tasks, LONG, LONG));
    assertThatNullPointerException()
        .isThrownBy(() -> TaskDriver.drainAfter(feeders, tasks, null, LONG));
    assertThat(tasks.isShutdown()).isFalse();
  }

  private boolean refuses() {
    try (Task probe = tasks.tryEnter("probe")) {
      return probe == null;
    }
  }
}
