package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.internal.waiting.Tickets;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.openjdk.jol.info.GraphLayout;

/** When a wait ends: promises 1, 2 and 4. */
class ReleaseTest {
  private final WaitGroup group = new WaitGroup();

  @ParameterizedTest
  @EnumSource
  void waitAtZeroEndsAtOnce(WaitKind kind) {
    assertThat(kind.start(group)).isCompleted();
  }

  @ParameterizedTest
  @EnumSource
  void onlyTheLastDoneReleases(WaitKind kind) {
    group.add(2);
    var wait = kind.start(group);
    group.done();
    group.add(0);
    assertThat(wait).isNotDone();
    group.done();
    wait.join();
  }

  @ParameterizedTest
  @EnumSource
  void negativeAddReleases(WaitKind kind) {
    group.add(3);
    var wait = kind.start(group);
    group.add(-3);
    wait.join();
    assertThat(group.count()).isZero();
  }

  @ParameterizedTest
  @EnumSource
  void reuseAtOnceEndsTheOldWaitAndHoldsTheNew(WaitKind kind) {
    group.add(1);
    var first = kind.start(group);
    group.done();
    group.add(1);
    var second = kind.start(group);
    first.join();
    assertThat(second).isNotDone();
    group.add(-1);
    second.join();
  }

  @Test
  @Tag("long")
  void nothingCarriesOverInAMillionRounds() {
    AtomicInteger ended = new AtomicInteger();
    for (int round = 0; round < 1_000_000; round++) {
      group.add(1);
      group.onZero(ended::incrementAndGet);
      assertThat(ended.get()).isEqualTo(round);
      group.done();
      assertThat(ended.get()).isEqualTo(round + 1);
    }
    assertThat(GraphLayout.parseInstance(group).totalCount()).isOne();
  }

  @Test
  @Tag("long")
  void waitAfterTheLastSubmissionCoversAMillionTasksAndSeesTheirWrites() throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(2);
    boolean[] ran = new boolean[1_000_000];
    for (int i = 0; i < ran.length; i++) {
      int task = i;
      group.execute(pool, () -> ran[task] = true);
    }
    group.awaitBlocking();
    assertThat(ran).doesNotContain(false);
    pool.shutdown();
  }

  @Test
  void moreThan65535WaitersAreReleased() {
    AtomicInteger ended = new AtomicInteger();
    group.add(1);
    for (int i = 0; i < 200_000; i++) {
      group.onZero(ended::incrementAndGet);
    }
    group.done();
    assertThat(ended).hasValue(200_000);
  }

  @ParameterizedTest
  @ValueSource(longs = {1L << 30, 1L << 31, 3L << 30, 1L << 32, 5L << 31, 1L << 60})
  void ticketsWrapWithoutTouchingTheCount(long boundary) {
    WaitGroup wrapping = new WaitGroup(0, boundary - 5);
    for (int round = 0; round < 3; round++) {
      wrapping.add(1);
      var waits = Stream.generate(wrapping::toCompletableFuture).limit(3).toList();
      assertThat(wrapping.count()).isOne();
      assertThat(waits).noneMatch(Future::isDone);
      wrapping.done();
      assertThat(waits).allMatch(Future::isDone);
    }
  }

  @Test
  void loneWaiterAtTheWrapIsNotMistakenForNone() {
    WaitGroup wrapping = new WaitGroup(1, (1L << 32) - 1);
    var wait = wrapping.toCompletableFuture();
    wrapping.done();
    assertThat(wait).isCompleted();
  }

  @Test
  void ticketsStayInOrderAcrossEras() throws Exception {
    WaitGroup old = new WaitGroup(1);
    var wait = old.toCompletableFuture();
    var word = Tickets.word();
    // Leaps stand in for the billions of waits that would pass between these draws.
    for (long ticket = 1L << 29; ticket < 1L << 35; ticket += 1L << 29) {
      word.setLong(old, (1L << 32) | (ticket & 0xFFFF_FFFFL));
      assertThat(Tickets.draw(old)).isEqualTo(ticket + 1);
    }
    assertThat(wait).isNotDone();
    old.done();
    assertThat(wait).isCompleted();
  }

  @Test
  @EnabledIfSystemProperty(named = "stress", matches = "true")
  void waiterOutlivesAFullTurnOfTickets() {
    group.add(1);
    var wait = group.toCompletableFuture();
    for (long i = 0; i < (1L << 32) + 5; i++) {
      Tickets.draw(group);
    }
    var late = group.toCompletableFuture();
    assertThat(List.of(wait, late)).noneMatch(Future::isDone);
    group.done();
    assertThat(List.of(wait, late)).allMatch(Future::isDone);
  }
}
