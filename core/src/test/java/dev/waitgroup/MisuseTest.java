package dev.waitgroup;

import static dev.waitgroup.support.Threads.race;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.waitgroup.internal.waiting.Tickets;
import dev.waitgroup.support.Threads;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Promise 3: a refused call changes nothing. */
class MisuseTest {
  private static final int MAX = WaitGroup.MAX_COUNT;

  @ParameterizedTest
  @CsvSource({
    "0, -1, go below zero",
    "2, -3, go below zero",
    "2, -2147483648, go below zero",
    "1073741824, 1, exceed 1073741824",
    "1, 1073741824, exceed 1073741824",
    "1073741824, 2147483647, exceed 1073741824"
  })
  void refusedDeltaNamesCountAndDeltaAndWakesNobody(int count, int delta, String bound) {
    WaitGroup group = new WaitGroup(count);
    var wait = group.toCompletableFuture();
    assertThatThrownBy(() -> group.add(delta))
        .isInstanceOf(IllegalStateException.class)
        .hasMessage("count would %s: count %d, delta %d", bound, count, delta);
    assertThat(group.count()).isEqualTo(count);
    assertThat(wait.isDone()).isEqualTo(count == 0);
    group.add(-count);
    assertThat(wait).isCompleted();
  }

  @Test
  void groupWorksAfterASurplusDone() {
    WaitGroup group = new WaitGroup();
    assertThatThrownBy(group::done).hasMessage("count would go below zero: count 0, delta -1");
    group.add(1);
    var wait = group.toCompletableFuture();
    assertThat(wait).isNotDone();
    group.done();
    assertThat(wait).isCompleted();
  }

  @Test
  void refusedStepsLeaveNoOvershootToAccumulate() throws Exception {
    var word = Tickets.word();
    WaitGroup empty = new WaitGroup();
    WaitGroup full = new WaitGroup(MAX);
    assertThatThrownBy(empty::done).isInstanceOf(IllegalStateException.class);
    assertThatThrownBy(full::enter).isInstanceOf(IllegalStateException.class);
    assertThat(word.getLong(empty) >> 32).isZero();
    assertThat(word.getLong(full) >> 32).isEqualTo(MAX);
  }

  @Test
  void theMaximumItselfIsAllowed() {
    WaitGroup group = new WaitGroup(MAX - 1);
    group.add(1);
    assertThat(group.count()).isEqualTo(MAX);
    group.done();
    assertThat(group).hasToString("WaitGroup[count=1073741823]");
    group.add(1 - MAX);
    group.add(MAX);
    assertThat(group.count()).isEqualTo(MAX);
  }

  @ParameterizedTest
  @ValueSource(ints = {-1, Integer.MIN_VALUE, MAX + 1})
  void initialCountOutOfRangeIsRefused(int count) {
    assertThatThrownBy(() -> new WaitGroup(count))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessage("count must be between 0 and 1073741824: " + count);
  }

  @Test
  void nullIsRefusedBeforeAnythingIsCounted() {
    // At the maximum, counting first would throw something else.
    WaitGroup group = new WaitGroup(MAX);
    assertThatNullPointerException().isThrownBy(() -> group.execute(null, () -> {}));
    assertThatNullPointerException().isThrownBy(() -> group.execute(Runnable::run, null));
    assertThatNullPointerException().isThrownBy(() -> group.track(null));
    assertThatNullPointerException().isThrownBy(() -> group.onZero(null));
    assertThatNullPointerException().isThrownBy(() -> group.awaitBlocking(null));
    assertThat(group.count()).isEqualTo(MAX);
  }

  @Test
  void surplusDonesRacingValidCallsLoseNoUnit() {
    WaitGroup group = new WaitGroup();
    AtomicInteger taken = new AtomicInteger();
    Threads.Body taker =
        () -> {
          for (int i = 0; i < 50_000; i++) {
            if (catchThrowable(group::done) == null) {
              taken.incrementAndGet();
            }
          }
        };
    race(taker, taker, () -> IntStream.range(0, 50_000).forEach(i -> group.add(1)));
    assertThat(taken.get() + group.count()).isEqualTo(50_000);
  }
}
