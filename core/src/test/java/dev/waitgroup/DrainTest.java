package dev.waitgroup;

import static dev.waitgroup.support.Threads.parked;
import static dev.waitgroup.support.Threads.until;
import static dev.waitgroup.support.Threads.untilCollected;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.waitgroup.support.Threads;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Stopping a service in one call. */
class DrainTest extends Fixture {
  private static final Duration BRIEF = Duration.ofMillis(20);

  enum Way {
    BLOCKING,
    ASYNC;

    /** Returns once the group is shut down. */
    CompletableFuture<DrainReport> drain(TaskGroup tasks, Duration grace, Duration afterCancel) {
      if (this == ASYNC) {
        return tasks.drainAsync(grace, afterCancel);
      }
      CompletableFuture<DrainReport> report = new CompletableFuture<>();
      parked(() -> report.complete(tasks.drainBlocking(grace, afterCancel)));
      return report;
    }
  }

  @ParameterizedTest
  @EnumSource
  void waitsForWorkAndItsSecondStepAndIsThenClean(Way way) {
    tasks.enter("before the drain").fail(boom);
    tasks.execute(
        "job",
        paused::add,
        () ->
            TaskGroup.current()
                .execute("second step", paused::add, () -> events.add("second step")));
    var report = way.drain(tasks, LONG, LONG);

    paused.remove().run();
    assertThat(report).isNotDone();
    runPaused();
    assertThat(report.join().isClean()).isTrue();
    assertThat(report.join()).hasToString("drained cleanly");
    assertThat(events).containsExactly("second step");
    assertThat(tasks.isCancelled()).isFalse();
    assertThat(Insides.of(tasks).audience.hasListeners()).isFalse();
  }

  @ParameterizedTest
  @EnumSource
  void refusalsAreCountedAndNamedButLeaveItClean(Way way) {
    Task task = tasks.enter("task");
    var report = way.drain(tasks, LONG, LONG);
    assertThat(tasks.tryEnter("late")).isNull();
    assertThatThrownBy(() -> tasks.execute("later", pool, () -> {}))
        .isInstanceOf(RejectedExecutionException.class);
    task.close();
    assertThat(report.join().refused()).isEqualTo(2);
    assertThat(report.join().isClean()).isTrue();
    assertThat(report.join()).hasToString("drained all that it had accepted, but 2 refused");
  }

  @Test
  void reportTellsTasksThatNeverStartedFromThoseThatRan() {
    TaskGroup four = tasks.limitedTo(4);
    IntStream.range(0, 149).forEach(i -> four.submitStage("t" + i, CompletableFuture::new));
    DrainReport report = tasks.drainBlocking(Duration.ZERO, LONG);
    assertThat(report.stragglers())
        .filteredOn(task -> !task.isWaiting())
        .extracting(RunningTask::name)
        .containsExactly("t0", "t1", "t2", "t3");
    assertThat(report.toString())
        .contains("149 cancelled, 4 running and 145 waiting when the grace ended [t0 (")
        .containsPattern("t3 \\(\\d+ ms\\), t4 \\(\\d+ ms, waiting\\)");
  }

  @Test
  void drainOnAnotherClockCancelsInsideItsAlarm() {
    tasks.enter("stuck").onCancel(() -> events.add("cancelled"));
    var report =
        tasks.drainAsync(
            Duration.ofDays(2),
            Duration.ofDays(1),
            (delay, alarm) -> {
              events.add(delay.toDays() + " days");
              paused.add(alarm);
              return () -> true;
            });
    tasks.tryEnter("late");
    paused.remove().run();
    assertThat(events).containsExactly("2 days", "cancelled", "1 days");
    assertThat(report).isNotDone();
    paused.remove().run();
    assertThat(report.getNow(null).toString())
        .contains("0 cancelled, 1 refused, 1 running", "1 abandoned");
  }

  @Test
  void drainEndsThoughItsClockHasBeenShutDown() {
    tasks.submit("queued", paused::add, () -> 1);
    var report =
        tasks.drainAsync(
            BRIEF,
            LONG,
            (delay, alarm) -> {
              throw new RejectedExecutionException();
            });
    assertThat(report.join().cancelled()).isOne();
    assertThatNullPointerException().isThrownBy(() -> failFast.drainAsync(LONG, LONG, null));
    assertThat(failFast.isShutdown()).isFalse();
  }

  @ParameterizedTest
  @EnumSource
  void pollingLoopStopsWithoutUsingUpTheGrace(Way way) {
    tasks.onShutdown(tasks.enter("loop")::close);
    assertThat(way.drain(tasks, ChronoUnit.FOREVER.getDuration(), LONG).join().isClean()).isTrue();
  }

  @ParameterizedTest
  @EnumSource
  void cancelsStragglersAndWaitsForThem(Way way) {
    tasks.submit("slow", pool, this::blockUntilInterrupted);
    started.join();
    DrainReport report = way.drain(tasks, BRIEF, LONG).join();
    assertThat(report.stragglers())
        .singleElement()
        .satisfies(task -> assertThat(task.age()).isGreaterThanOrEqualTo(BRIEF));
    assertThat(report.toString())
        .matches(
            "drained with losses: 0 failed, 1 cancelled, 1 running when the grace ended \\[slow \\(\\d+ ms\\)], 0 abandoned");
    assertThat(report.abandoned()).isEmpty();
    assertThat(report.isClean()).isFalse();
  }

  @ParameterizedTest
  @EnumSource
  void endsOnTimeThoughACancelActionBlocks(Way way) {
    tasks.enter("older");
    tasks.enter("stuck").onCancel(proceed::join);
    DrainReport report = way.drain(tasks, Duration.ofSeconds(Long.MIN_VALUE), BRIEF).join();
    assertThat(report.abandoned()).extracting(RunningTask::name).containsExactly("older", "stuck");
    assertThat(report.isClean()).isFalse();
    assertThat(tasks.isCancelled()).isTrue();
  }

  @Test
  void blockingDrainWaitsForShutdownActionsButOnlyForItsGrace() {
    Thread caller = Thread.currentThread();
    failFast.onShutdown(
        () -> {
          until(() -> Threads.isParked(caller));
          events.add("ran");
        });
    failFast.drainBlocking(LONG, LONG);
    assertThat(events).containsExactly("ran");
    tasks.onShutdown(proceed::join);
    assertThat(tasks.drainBlocking(BRIEF, LONG).abandoned()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void producerThatWaitsForASlotIsReleased(Way way) {
    TaskGroup one = tasks.limitedTo(1);
    Task holder = one.enter("holder");
    one.whenVacant().thenRun(holder::close);
    assertThat(way.drain(tasks, LONG, LONG).join().isClean()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void lossWithinTheGraceIsNotClean(boolean failure) {
    Task task = tasks.enter("task");
    var reports = Stream.of(Way.values()).map(way -> way.drain(tasks, LONG, LONG)).toList();
    task.fail(failure ? boom : new CancellationException());
    assertThat(reports)
        .map(CompletableFuture::join)
        .extracting(
            DrainReport::failed,
            DrainReport::cancelled,
            DrainReport::stragglers,
            DrainReport::isClean)
        .containsOnly(tuple(failure ? 1L : 0L, failure ? 0L : 1L, List.of(), false));
    assertThat(tasks.drainBlocking(LONG, LONG).isClean()).isTrue();
  }

  @Test
  void interruptEndsTheGraceButNotTheWaitAfterItAndStaysSet() {
    Task task = tasks.enter("task");
    var drainer =
        parked(
            () -> {
              DrainReport report = tasks.drainBlocking(Duration.ofDays(1), Duration.ofDays(1));
              assertThat(Thread.interrupted()).isTrue();
              assertThat(report.stragglers()).hasSize(1);
              assertThat(report.abandoned()).isEmpty();
            });
    for (int i = 0; i < 2; i++) {
      drainer.thread().interrupt();
      until(
          () ->
              tasks.isCancelled()
                  && !drainer.thread().isInterrupted()
                  && Threads.isParked(drainer.thread()));
    }
    task.close();
    drainer.join();
  }

  @Test
  void taskThatIsCountedButNotYetListedMakesTheReportUnclean() {
    Insides.headcount(tasks).tryEnter(null);
    assertThat(tasks.drainBlocking(Duration.ZERO, Duration.ZERO).isClean()).isFalse();
  }

  @Test
  void finishedDrainLeavesNoTimerBehind() {
    Task task = tasks.enter("task");
    var report =
        new WeakReference<>(
            tasks.drainAsync(Duration.ofDays(1), LONG).thenApply(DrainReport::isClean));
    task.close();
    untilCollected(report);
  }

  @ParameterizedTest
  @ValueSource(ints = {20, 21})
  void reportNamesABoundedNumberOfTasks(int count) {
    IntStream.range(0, count).forEach(i -> tasks.enter("t" + i));
    String text = tasks.drainBlocking(Duration.ZERO, Duration.ZERO).toString();
    assertThat(text)
        .contains(count + " abandoned [t0 ", "t19 ")
        .doesNotContain("t20")
        .endsWith(count > 20 ? ", ...]" : " ms)]");
  }

  @Test
  void nullIsRefusedBeforeAnythingStops() {
    assertThatNullPointerException().isThrownBy(() -> tasks.drainBlocking(null, LONG));
    assertThatNullPointerException().isThrownBy(() -> tasks.drainAsync(LONG, null));
    assertThat(tasks.isShutdown()).isFalse();
  }
}
