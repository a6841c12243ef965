package dev.waitgroup;

import static dev.waitgroup.support.Threads.parked;
import static dev.waitgroup.support.Threads.race;
import static dev.waitgroup.support.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.waitgroup.internal.waiting.BlockingWait;
import dev.waitgroup.internal.waiting.Tickets;
import dev.waitgroup.support.Threads;
import java.lang.reflect.Method;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.openjdk.jol.info.GraphLayout;

/** Promise 8: interrupts, timeouts and pools. */
class BlockingTest {
  private final WaitGroup group = new WaitGroup(1);

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void interruptOnEntryIsThrownAndCleared(int count) {
    WaitGroup any = new WaitGroup(count);
    Thread.currentThread().interrupt();
    assertThatThrownBy(any::awaitBlocking).isInstanceOf(InterruptedException.class);
    assertThat(Thread.interrupted()).isFalse();
    Thread.currentThread().interrupt();
    assertThatThrownBy(() -> any.awaitBlocking(Duration.ZERO))
        .isInstanceOf(InterruptedException.class);
    assertThat(Thread.interrupted()).isFalse();
  }

  @Test
  void interruptEndsOneWaitAlone() {
    var staying = parked(group::awaitBlocking);
    var leaving =
        parked(
            () -> {
              assertThatThrownBy(() -> group.awaitBlocking(Duration.ofDays(1)))
                  .isInstanceOf(InterruptedException.class);
              assertThat(Thread.interrupted()).isFalse();
            });
    leaving.thread().interrupt();
    leaving.join();
    assertThat(staying.ended()).isNotDone();
    group.done();
    staying.join();
  }

  @Test
  void uninterruptibleWaitParksAgainAndLeavesTheInterruptSet() {
    var waiter =
        parked(
            () -> {
              group.awaitUninterruptibly();
              assertThat(group.count()).isZero();
              assertThat(Thread.interrupted()).isTrue();
            });
    waiter.thread().interrupt();
    until(
        () ->
            !waiter.thread().isInterrupted() && waiter.thread().getState() == Thread.State.WAITING);
    group.done();
    waiter.join();
  }

  @Test
  @Tag("long")
  void interruptThatRacesTheZeroIsThrownOrLeftSet() {
    for (int i = 0; i < 300; i++) {
      WaitGroup round = new WaitGroup(1);
      CompletableFuture<Void> sent = new CompletableFuture<>();
      var waiter =
          parked(
              () -> {
                boolean thrown =
                    catchThrowable(round::awaitBlocking) instanceof InterruptedException;
                sent.join();
                assertThat(Thread.interrupted()).isNotEqualTo(thrown);
              });
      race(round::done, waiter.thread()::interrupt);
      sent.complete(null);
      waiter.join();
    }
  }

  @Test
  void strayUnparkDoesNotEndAWait() {
    var waiter =
        parked(
            () -> {
              LockSupport.unpark(Thread.currentThread());
              group.awaitBlocking();
              assertThat(group.count()).isZero();
            });
    until(() -> waiter.thread().getState() != Thread.State.RUNNABLE);
    group.done();
    waiter.join();
  }

  @Test
  void zeroAndNegativeTimeoutsPoll() throws Exception {
    var polls = List.of(Duration.ZERO, Duration.ofNanos(-1), Duration.ofSeconds(Long.MIN_VALUE));
    for (Duration timeout : polls) {
      assertThat(group.awaitBlocking(timeout)).isFalse();
      assertThat(new WaitGroup().awaitBlocking(timeout)).isTrue();
    }
    assertThat(Tickets.draw(group)).as("the first ticket, as no poll drew one").isOne();
  }

  @Test
  void hugeTimeoutsWait() {
    var waits =
        Stream.of(ChronoUnit.FOREVER.getDuration(), Duration.ofNanos(Long.MAX_VALUE - 1))
            .map(timeout -> parked(() -> assertThat(group.awaitBlocking(timeout)).isTrue()).ended())
            .toList();
    assertThat(waits).noneMatch(Future::isDone);
    group.done();
    waits.forEach(CompletableFuture::join);
  }

  @Test
  void timedWaitNeverGivesUpEarly() throws Exception {
    long start = System.nanoTime();
    LockSupport.unpark(Thread.currentThread());
    assertThat(group.awaitBlocking(Duration.ofMillis(30))).isFalse();
    assertThat(Duration.ofNanos(System.nanoTime() - start))
        .isGreaterThanOrEqualTo(Duration.ofMillis(30));
  }

  @Test
  @Tag("long")
  void timedWaitThatRacesDoneIsTrueOnlyAtZeroAndLeavesNothing() {
    for (int i = 0; i < 1_000; i++) {
      WaitGroup round = new WaitGroup(1);
      Duration timeout = Duration.ofNanos(100L * i);
      race(
          () -> {
            LockSupport.parkNanos(20_000);
            round.done();
          },
          () -> assertThat(!round.awaitBlocking(timeout) || round.count() == 0).isTrue());
      assertThat(GraphLayout.parseInstance(round).getClasses()).doesNotContain(BlockingWait.class);
    }
  }

  @Test
  @Tag("long")
  void zeroEndsAWaitWhetherItIsSpinningEnrollingOrParked() {
    WaitGroup turn = new WaitGroup(1);
    int rounds = 20_000;
    race(
        () -> {
          for (int i = 0; i < rounds; i++) {
            turn.done();
            assertThat(group.awaitBlocking(Duration.ofDays(1))).isTrue();
            group.add(1);
          }
        },
        () -> {
          for (int i = 0; i < rounds; i++) {
            assertThat(turn.awaitBlocking(Duration.ofDays(1))).isTrue();
            turn.add(1);
            // Sweeps the zero across the end of the other thread's spin.
            IntStream.range(0, i % 1_000).forEach(pause -> Thread.onSpinWait());
            group.done();
          }
        });
  }

  @Test
  void oneWorkerPoolCanWaitForItsOwnSubtask() throws Exception {
    ForkJoinPool pool = new ForkJoinPool(1);
    var outer =
        pool.submit(
            () -> {
              pool.execute(group::done);
              group.awaitBlocking();
              return group.count();
            });
    assertThat(outer.get(30, TimeUnit.SECONDS)).isZero();
    pool.shutdown();
  }

  @Test
  void poolThatCannotCompensateStillWaits() throws Exception {
    ForkJoinPool pool =
        new ForkJoinPool(
            1,
            ForkJoinPool.defaultForkJoinWorkerThreadFactory,
            null,
            false,
            1,
            1,
            1,
            null,
            1,
            TimeUnit.MINUTES);
    CompletableFuture<Thread> worker = new CompletableFuture<>();
    var waiting =
        pool.submit(
            () -> {
              worker.complete(Thread.currentThread());
              return group.awaitBlocking(Duration.ofDays(1));
            });
    until(() -> Threads.isParked(worker.join()));
    group.done();
    assertThat(waiting.get()).isTrue();
    pool.shutdown();
  }

  /** The build gives tests a single carrier, which one pinned thread would hold for good. */
  @Test
  @EnabledForJreRange(min = JRE.JAVA_21)
  void tenThousandVirtualThreadsWaitOnOneCarrier() throws Exception {
    assertThat(System.getProperty("jdk.virtualThreadScheduler.maxPoolSize")).isEqualTo("1");
    Method start = Thread.class.getMethod("startVirtualThread", Runnable.class);
    List<Thread> waiters = new ArrayList<>();
    for (int i = 0; i < 10_000; i++) {
      waiters.add((Thread) start.invoke(null, (Runnable) group::awaitUninterruptibly));
    }
    until(() -> waiters.stream().allMatch(Threads::isParked));
    start.invoke(null, (Runnable) group::done);
    until(() -> waiters.stream().noneMatch(Thread::isAlive));
  }
}
