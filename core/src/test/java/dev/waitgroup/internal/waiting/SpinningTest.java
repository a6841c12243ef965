package dev.waitgroup.internal.waiting;

import static dev.waitgroup.internal.waiting.BlockingWait.FOREVER;
import static dev.waitgroup.support.Threads.parked;
import static dev.waitgroup.support.Threads.spawn;
import static dev.waitgroup.support.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.waitgroup.WaitGroup;
import dev.waitgroup.support.Threads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.openjdk.jol.info.GraphLayout;

/** The spin that may open a blocking wait: what ends it, and who is allowed one. */
class SpinningTest {
  /** Longer than a test may take, so that a wait with this spin never parks. */
  private static final long ENDLESS_SPIN = Duration.ofHours(1).toNanos();

  private final WaitGroup group = new WaitGroup(1);
  private final WaiterQueue queue = group;

  @Test
  void briefZeroEndsASpinningWait() {
    for (int i = 0; i < 50; i++) {
      WaitGroup round = new WaitGroup(1);
      var waiter = spinning(round);
      round.done();
      round.add(1);
      until(waiter.ended()::isDone);
      waiter.join();
    }
  }

  @Test
  void zeroThatTheSpinNeverSawInTheCountEndsTheWait() {
    var waiter = spinning(group);
    // As if the count had reached zero and risen again between two of the spin's reads.
    queue.reachedZero(queue.drawTicket());
    until(waiter.ended()::isDone);
    waiter.join();
  }

  @Test
  void zeroDuringTheSpinEndsAWaitThatParkedBeforeTheOwnerGotGoing() {
    var waiter = parked(() -> assertThat(group.awaitBlocking(Duration.ofDays(1))).isTrue());
    // The wait began with ticket 1 and is queued under ticket 2. The zero fell between them.
    queue.reachedZero(1);
    until(waiter.ended()::isDone);
    waiter.join();
    assertThat(GraphLayout.parseInstance(group).getClasses())
        .noneMatch(Waiter.class::isAssignableFrom);
  }

  @Test
  void earlierZeroDoesNotEndASpinningWait() {
    long earlier = queue.drawTicket();
    queue.reachedZero(earlier);
    assertThat(BlockingWait.spinThenPark(group, ENDLESS_SPIN, 1_000_000, true)).isFalse();
  }

  @Test
  void timeoutEndsTheSpinAndLeavesNoTimeToPark() {
    var waiter =
        spawn(
            () -> {
              long start = System.nanoTime();
              assertThat(BlockingWait.spinThenPark(group, ENDLESS_SPIN, 5_000_000, true)).isFalse();
              assertThat(System.nanoTime() - start).isGreaterThanOrEqualTo(5_000_000);
            });
    until(waiter.ended()::isDone);
    waiter.join();
    assertThat(queue.drawTicket()).as("the second ticket, as the wait never queued").isEqualTo(2);
  }

  @Test
  void eachWastedSpinDoublesTheRestUpToALimit() {
    assumeTrue(Runtime.getRuntime().availableProcessors() > 1);
    List<Integer> rests = new ArrayList<>();
    spawn(
            () -> {
              for (int i = 0; i < 10; i++) {
                rests.add(waitsUntilTheNextSpin());
                BlockingWait.spinThenPark(group, 1, 2, true);
              }
            })
        .join();
    assertThat(rests).containsExactly(0, 1, 3, 7, 15, 31, 63, 127, 255, 255);
  }

  @Test
  void eachSpinThatPaysHalvesTheRest() {
    assumeTrue(Runtime.getRuntime().availableProcessors() > 1);
    var waiter =
        spawn(
            () -> {
              for (int i = 0; i < 3; i++) {
                Spinning.wasWasted();
              }
              assertThat(waitsUntilTheNextSpin()).isEqualTo(7);
              assertThat(BlockingWait.spinThenPark(group, ENDLESS_SPIN, FOREVER, true)).isTrue();
              assertThat(waitsUntilTheNextSpin()).isZero();
              Spinning.wasWasted();
              assertThat(waitsUntilTheNextSpin()).isEqualTo(7);
            });
    untilAWaitHasBegun(group);
    group.done();
    waiter.join();
  }

  @Test
  void newPlatformThreadSpinsUnlessThereIsOneCpu() {
    long expected = Runtime.getRuntime().availableProcessors() > 1 ? Spinning.SPIN_NANOS : 0;
    spawn(() -> assertThat(Spinning.allowanceNanos()).isEqualTo(expected)).join();
  }

  @Test
  @EnabledForJreRange(min = JRE.JAVA_21)
  void virtualThreadNeverSpins() throws Exception {
    var allowance = new FutureTask<>(Spinning::allowanceNanos);
    Thread.class.getMethod("startVirtualThread", Runnable.class).invoke(null, allowance);
    assertThat(allowance.get()).isZero();
  }

  private static Threads.Spawned spinning(WaitGroup group) {
    var waiter =
        spawn(
            () ->
                assertThat(BlockingWait.spinThenPark(group, ENDLESS_SPIN, FOREVER, true)).isTrue());
    untilAWaitHasBegun(group);
    return waiter;
  }

  /** Draws tickets until one turns out to have gone to somebody else. */
  private static void untilAWaitHasBegun(WaitGroup group) {
    AtomicLong drawn = new AtomicLong();
    until(() -> Tickets.draw(group) > drawn.incrementAndGet());
  }

  private static int waitsUntilTheNextSpin() {
    int waits = 0;
    while (Spinning.allowanceNanos() == 0) {
      waits++;
    }
    return waits;
  }
}
