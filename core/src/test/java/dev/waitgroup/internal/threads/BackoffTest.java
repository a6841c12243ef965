package dev.waitgroup.internal.threads;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import org.junit.jupiter.api.Test;

class BackoffTest {
  private static final long SECOND = 1_000_000_000;

  private final Backoff backoff = new Backoff();

  /** The clock wraps during each test, as {@code System.nanoTime} may. */
  private long now = Long.MAX_VALUE - 1_000;

  @Test
  void oneRoundIsNinePausesThatTripleAndJustFillASecond() {
    List<Long> pauses = pauses(SECOND, offer -> false);
    assertThat(pauses).hasSize(9).startsWith(100_000L, 300_000L, 900_000L);
    assertThat(sum(pauses)).isBetween(SECOND * 98 / 100, SECOND);
    assertThat(backoff.hadEveryRound()).isFalse();
  }

  @Test
  void roundEndsWithTheWindowThatItBeganWith() {
    assertThat(pauses(1_000_000, offer -> false)).containsExactly(100_000L, 300_000L, 600_000L);
  }

  @Test
  void windowThatClosesEndsTheRound() {
    assertThat(backoff.next(now, SECOND, true)).isPositive();
    assertThat(backoff.next(now, 0, true)).isZero();
  }

  @Test
  void workerThatNeverStopsLingeringEarnsFiveRounds() {
    List<Long> pauses = pauses(SECOND, offer -> true);
    assertThat(pauses).hasSize(45);
    assertThat(backoff.hadEveryRound()).isTrue();
    assertThat(sum(pauses)).isBetween(SECOND * 49 / 10, SECOND * 5);
  }

  @Test
  void workerThatLingeredDuringTheLastPauseEarnsARound() {
    assertThat(pauses(SECOND, offer -> offer == 8)).hasSize(18);
  }

  @Test
  void workerThatLingersAtTheLastOfferEarnsARound() {
    assertThat(pauses(SECOND, offer -> offer == 9)).hasSize(18);
  }

  @Test
  void workerThatLingeredOnlyEarlierEarnsNothing() {
    assertThat(pauses(SECOND, offer -> offer < 8)).hasSize(9);
  }

  @Test
  void roundThatRunsOutOfTimeIsFollowedByAnotherToo() {
    assertThat(pauses(400_000, offer -> offer == 2))
        .containsExactly(100_000L, 300_000L, 100_000L, 300_000L);
  }

  private List<Long> pauses(long window, IntPredicate lingersAt) {
    List<Long> pauses = new ArrayList<>();
    while (pauses.size() < 100) {
      long pause = backoff.next(now, window, lingersAt.test(pauses.size()));
      if (pause <= 0) {
        break;
      }
      pauses.add(pause);
      now += pause;
    }
    return pauses;
  }

  private static long sum(List<Long> pauses) {
    return pauses.stream().mapToLong(Long::longValue).sum();
  }
}
