package dev.waitgroup.internal.threads;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Which refusals are worth another try, on a clock that the test moves. */
class RetriesTest {
  private final RejectedExecutionException full = new RejectedExecutionException("full");
  private final Executor pool = newExecutor();
  private final Executor other = newExecutor();
  private long now = Integer.MAX_VALUE - 500L;
  private final Retries retries = new Retries(() -> now);

  @Test
  void endOfOurWorkerCountsForASecondOnAnyExecutor() {
    assertThat(retries.mayHelp(pool, full)).isFalse();
    retries.workerEnded(other);
    now += 999;
    assertThat(retries.mayHelp(pool, full)).isTrue();
    assertThat(retries.mayHelp(pool, new IllegalStateException())).isFalse();
    now++;
    assertThat(retries.mayHelp(pool, full)).isFalse();
  }

  @Test
  void endOfAnotherLimitsWorkerCountsForASecondOnItsExecutor() {
    // One pool's note may take the place of another's, but not of most.
    List<Executor> pools = Stream.generate(RetriesTest::newExecutor).limit(20).toList();
    pools.forEach(new Retries(() -> now)::workerEnded);
    now += 999;
    assertThat(pools).filteredOn(each -> retries.mayHelp(each, full)).hasSizeGreaterThan(5);
    assertThat(retries.mayHelp(other, full)).isFalse();
    now++;
    assertThat(pools).noneMatch(each -> retries.mayHelp(each, full));
  }

  @Test
  void lingeringWorkerCountsOnAnyExecutorUntilASecondAfterItHasGone() {
    retries.workerLingers();
    retries.workerLingers();
    retries.lingeringEnded(pool);
    now += 60_000;
    assertThat(retries.mayHelp(pool, full)).isTrue();
    assertThat(retries.mayHelp(other, full)).isTrue();
    retries.lingeringEnded(pool);
    now += 999;
    assertThat(retries.mayHelp(pool, full)).isTrue();
    now++;
    assertThat(retries.mayHelp(pool, full)).isFalse();
  }

  @Test
  void executorThatRefusedForGoodIsNotTriedAgainUntilItAccepts() {
    refuseForGood(pool);
    refuseForGood(other);
    retries.workerEnded(pool);
    assertThat(retries.mayHelp(pool, full)).isFalse();
    retries.insist(pool, () -> {});
    assertThat(retries.mayHelp(pool, full)).isTrue();
    assertThat(retries.mayHelp(other, full)).isFalse();
  }

  @Test
  void memoryOfRefusalsIsBounded() {
    List<Executor> pools = Stream.generate(RetriesTest::newExecutor).limit(64).toList();
    pools.forEach(this::refuseForGood);
    retries.workerEnded(pool);
    assertThat(pools).noneMatch(each -> retries.mayHelp(each, full));
    now += 1_000;
    refuseForGood(other);
    retries.workerEnded(pool);
    assertThat(pools).allMatch(each -> retries.mayHelp(each, full));
  }

  @Test
  void executorThatWillNotSayWhetherItIsShutDownIsTriedAgain() {
    Executor managed =
        new ScheduledThreadPoolExecutor(0) {
          @Override
          public boolean isShutdown() {
            throw new IllegalStateException("ask the container");
          }
        };
    retries.workerEnded(managed);
    assertThat(retries.mayHelp(managed, full)).isTrue();
  }

  @Test
  void offersStopWhenTheWindowCloses() {
    retries.workerEnded(pool);
    List<Long> offers = new ArrayList<>();
    Runnable offer =
        () -> {
          offers.add(now += 400);
          throw full;
        };
    assertThatThrownBy(() -> retries.insist(pool, offer)).isSameAs(full);
    assertThat(offers).hasSize(3);
  }

  @Test
  void workersThatWereAwaitedInVainCountAgainOnlyWhenAnotherJoinsThem() {
    retries.workerLingers();
    retries.stopAwaitingLingerers();
    assertThat(retries.mayHelp(pool, full)).isFalse();
    retries.workerLingers();
    assertThat(retries.mayHelp(pool, full)).isTrue();
  }

  private void refuseForGood(Executor executor) {
    Runnable offer =
        () -> {
          throw full;
        };
    assertThatThrownBy(() -> retries.insist(executor, offer)).isSameAs(full);
  }

  private static Executor newExecutor() {
    return new ArrayList<Runnable>()::add;
  }
}
