package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** One view under the limit of another. */
class SharedLimitTest extends Fixture {
  private final TaskGroup four = tasks.limitedTo(4);
  private final AtomicInteger inside = new AtomicInteger();
  private final AtomicInteger most = new AtomicInteger();
  private final AtomicInteger visited = new AtomicInteger();

  @Test
  void recursiveWalkKeepsItsLimitThroughADrain() {
    four.execute("root", pool, () -> walk(4));
    var report = tasks.drainAsync(LONG, LONG);
    proceed.complete(null);
    assertThat(report.join().isClean()).isTrue();
    assertThat(visited).hasValue(341);
    assertThat(most).hasValueBetween(1, 4);
  }

  @Test
  void groupsShareTheSlotsButNotTheirCountsOrTheirFates() {
    TaskGroup one = tasks.limitedTo(1);
    TaskGroup guest = failFast.limitedBy(one);
    Task holder = one.enter("holder");
    var doomed = guest.submitStage("doomed", () -> proceed);
    var next = one.submitStage("next", () -> CompletableFuture.completedFuture(1));
    assertThat(guest.root()).isSameAs(failFast);
    assertThat(failFast.running()).singleElement().matches(RunningTask::isWaiting);
    assertThat(tasks.running()).extracting(RunningTask::isWaiting).containsExactly(false, true);
    failFast.cancel();
    holder.close();
    assertThat(doomed).isCancelled();
    assertThat(next).isCompletedWithValue(1);
  }

  @Test
  void taskWaitsUntilItHasEverySlotOfItsChain() {
    TaskGroup one = tasks.limitedTo(1);
    Task holder = one.enter("holder");
    one.limitedTo(1).submit("inner", paused::add, () -> 1);
    assertThat(tasks.running().get(1).isWaiting()).isTrue();
    holder.close();
    assertThat(tasks.running().get(0).isWaiting()).isFalse();
  }

  @Test
  void wrongKindOfViewIsRefusedAtOnce() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> tasks.limitedBy(failFast))
        .withMessageContaining("has no limit");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> four.limitedBy(four))
        .withMessageContaining("a limit already");
    assertThatNullPointerException().isThrownBy(() -> tasks.limitedBy(null));
  }

  private void walk(int depth) {
    proceed.join();
    most.accumulateAndGet(inside.incrementAndGet(), Math::max);
    visited.incrementAndGet();
    for (int i = 0; i < 4 && depth > 0; i++) {
      TaskGroup.current().limitedBy(four).execute("folder", pool, () -> walk(depth - 1));
    }
    inside.decrementAndGet();
  }
}
