package dev.waitgroup;

import static dev.waitgroup.support.Threads.uncaughtDuring;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waitgroup.support.Threads;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.openjdk.jol.info.GraphLayout;

/** Admission, waiting, listing and cancelling. */
class TaskGroupTest {
  private final TaskGroup tasks = TaskGroup.create();
  private final AtomicInteger ran = new AtomicInteger();

  @ParameterizedTest
  @EnumSource
  void waitEndsWithTheLastTaskAndTheGroupCanBeReused(WaitKind kind) {
    assertThat(kind.start(tasks)).isCompleted();
    Task first = tasks.enter("first");
    var early = kind.start(tasks);
    Task second = tasks.enter("second");
    var late = kind.start(tasks);
    first.close();
    first.close();
    assertThat(tasks).hasToString("TaskGroup[count=1]");
    assertThat(List.of(early, late)).noneMatch(Future::isDone);
    second.close();
    Task third = tasks.enter("third");
    var next = kind.start(tasks);
    early.join();
    late.join();
    assertThat(next).isNotDone();
    third.close();
    next.join();
  }

  @Test
  void shutdownRefusesNewTasksAndLeavesTheOthersAlone() throws Exception {
    Task task = tasks.enter("early");
    task.onCancel(ran::incrementAndGet);
    tasks.shutdown();
    tasks.shutdown();
    assertThat(tasks.tryEnter("late")).isNull();
    assertThatThrownBy(() -> tasks.submit("late", Runnable::run, ran::incrementAndGet))
        .isInstanceOf(RejectedExecutionException.class)
        .hasMessage("task 'late' refused: the group is shut down");
    assertThat(task.isCancelled()).isFalse();
    assertThat(ran).hasValue(0);
    assertThat(tasks.awaitBlocking(Duration.ZERO)).isFalse();
    task.close();
    assertThat(tasks.awaitBlocking(Duration.ZERO)).isTrue();
  }

  @Test
  void followUpsPassAShutdownOnlyWhileTheirSponsorIsOpen() {
    Task request = tasks.enter("request");
    TaskGroup view = request.followUps();
    tasks.shutdown();
    Task audit = view.enter("audit");
    request.close();
    assertThat(view.tryEnter("late")).isNull();
    assertThat(tasks.running()).extracting(RunningTask::name).containsExactly("audit");
    assertThat(audit.followUps().tryEnter("flush")).isNotNull();
    tasks.cancel();
    tasks.shutdown();
    assertThat(audit.followUps().tryEnter("cancelled")).isNull();
  }

  @Test
  void runningListsOpenTasksOldestFirst() {
    long before = System.nanoTime();
    var entered = IntStream.range(0, 100).mapToObj(i -> tasks.enter("t" + i)).toList();
    IntStream.range(0, 100).filter(i -> i % 40 != 1).forEach(i -> entered.get(i).close());
    var running = tasks.running();
    assertThat(running).extracting(RunningTask::name).containsExactly("t1", "t41", "t81");
    assertThat(running.get(0).age())
        .isBetween(Duration.ofNanos(1), Duration.ofNanos(System.nanoTime() - before));
    assertThat(running.get(0).toString()).matches("t1 \\(\\d+ ms\\)");
  }

  @Test
  void cancelRunsEachActionOnceAndTheTaskCountsUntilItEnds() {
    Task ended = tasks.enter("ended");
    ended.onCancel(() -> ran.addAndGet(100));
    Task task = tasks.enter("task");
    ended.close();
    task.onCancel(ran::incrementAndGet);
    task.onCancel(ran::incrementAndGet);
    tasks.cancel();
    tasks.cancel();
    assertThat(ran).hasValue(2);
    task.onCancel(ran::incrementAndGet);
    ended.onCancel(() -> ran.addAndGet(100));
    assertThat(ran).hasValue(3);
    assertThat(task.isCancelled()).isTrue();
    assertThat(tasks.count()).isOne();
  }

  @Test
  void throwingCancelActionStrandsNobody() {
    Error error = new Error("broken");
    for (int i = 0; i < 2; i++) {
      Task task = tasks.enter("task");
      task.onCancel(task::close);
      task.onCancel(
          () -> {
            throw error;
          });
    }
    assertThat(uncaughtDuring(tasks::cancel)).containsExactly(error, error);
    assertThat(tasks.count()).isZero();
  }

  @Test
  void nullIsRefusedBeforeAnythingIsCounted() {
    Task task = tasks.enter("task");
    assertThatNullPointerException().isThrownBy(() -> TaskGroup.create(null));
    assertThatNullPointerException().isThrownBy(() -> tasks.enter(null));
    assertThatNullPointerException().isThrownBy(() -> tasks.submit(null, Runnable::run, () -> 1));
    assertThatNullPointerException().isThrownBy(() -> tasks.submit("x", null, () -> 1));
    assertThatNullPointerException().isThrownBy(() -> tasks.submit("x", Runnable::run, null));
    assertThatNullPointerException().isThrownBy(() -> tasks.onZero(null));
    assertThatNullPointerException().isThrownBy(() -> tasks.awaitBlocking(null));
    assertThatNullPointerException().isThrownBy(() -> task.fail(null));
    assertThatNullPointerException().isThrownBy(() -> task.onCancel(null));
    assertThat(tasks.count()).isOne();
  }

  @Test
  @Tag("long")
  void contendingThreadsLoseNoTask() {
    Threads.Body churn =
        () -> {
          IntStream.range(0, 200_000).forEach(i -> tasks.enter("brief").close());
          tasks.enter("staying");
        };
    Threads.race(churn, churn, churn);
    assertThat(tasks.count()).isEqualTo(3);
    assertThat(tasks.running()).hasSize(3);
  }

  @Test
  @Tag("long")
  void tenMillionTasksLeaveNothingBehind() {
    tasks.enter("stuck");
    Task previous = tasks.enter("overlapping");
    for (int i = 0; i < 10_000_000; i++) {
      // As a poller that schedules its successor does.
      Task next = previous.followUps().enter("overlapping");
      previous.close();
      previous = next;
    }
    assertThat(GraphLayout.parseInstance(Insides.roster(tasks)).getClassCounts().count(Task.class))
        .isLessThanOrEqualTo(5);
  }

  @Test
  void tasksThatHaveEndedAreSweptOutBehindThoseThatStay() {
    var entered = IntStream.range(0, 100).mapToObj(i -> tasks.enter("task")).toList();
    entered.subList(1, 99).forEach(Task::close);
    assertThat(GraphLayout.parseInstance(tasks).getClassCounts().count(Task.class))
        .isBetween(2L, 3L);
    entered.forEach(Task::close);
    assertThat(GraphLayout.parseInstance(tasks).getClasses()).doesNotContain(Task.class);
  }

  @Test
  void waitsGivenUpLeaveNothingBehind() {
    tasks.enter("stuck");
    for (int i = 0; i < 10_000; i++) {
      tasks.toCompletableFuture().cancel(true);
      tasks.onZero(ran::incrementAndGet).cancel();
    }
    assertThat(GraphLayout.parseInstance(Insides.headcount(tasks).gate()).totalCount()).isOne();
  }

  @Test
  @Tag("long")
  void tasksComeAndGoInLinearTime() {
    // A sweep for each would take hours.
    IntStream.range(0, 1_000_000).mapToObj(i -> tasks.enter("task")).toList().forEach(Task::close);
    assertThat(GraphLayout.parseInstance(Insides.roster(tasks)).getClasses())
        .doesNotContain(Task.class);
  }
}
