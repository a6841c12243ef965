package dev.waitgroup;

import static java.time.Duration.ZERO;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.internal.limiting.Budget;
import dev.waitgroup.internal.limiting.Slot;
import dev.waitgroup.internal.threads.Errand;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** The states in the middle of the task layer's races, set up by hand. */
class TaskRaceStepsTest {
  private final Exception boom = new Exception("boom");
  private final Ending failed = Ending.failed(boom);
  private final TaskGroup tasks = TaskGroup.failFast();
  private final TaskGroup limited = tasks.limitedTo(1);
  private final Budget budget = limited.admission.budget();
  private final Queue<Runnable> queued = new ArrayDeque<>();
  private final CompletableFuture<String> stage = new CompletableFuture<>();
  private final List<Object> seen = new ArrayList<>();

  // Leaving.

  @Test
  void sponsorIsGoneBeforeAWaitEnds() {
    Task sponsor = tasks.enter("sponsor");
    tasks.shutdown();
    tasks.onZero(() -> seen.add(sponsor.followUps().tryEnter("late") != null));
    sponsor.close();
    assertThat(seen).containsExactly(false);
  }

  @Test
  void slotIsFreeBeforeAWaitEnds() {
    Task holder = limited.enter("holder");
    tasks.onZero(() -> seen.add(limited.tryEnter("next") != null));
    holder.close();
    assertThat(seen).containsExactly(true);
  }

  @Test
  void closeActsOnAFailureThatItsReporterHasYetToRecord() {
    Task task = tasks.enter("task");
    task.settle(failed);
    tasks.onZero(() -> seen.add(tasks.isCancelled()));
    task.close();
    assertThat(tasks.failure()).hasCause(boom);
    assertThat(seen).containsExactly(true);
  }

  @Test
  void futureHearsOfAnotherReportersFailureOnlyOnceItIsRecorded() {
    var recorded = tasks.submitStage("task", () -> stage).handle((result, e) -> tasks.failure());
    Insides.roster(tasks).entries().get(0).settle(failed);
    stage.complete("result");
    assertThat(recorded.getNow(null)).hasCause(boom);
  }

  @Test
  void waitThatResumesInTheNextRoundIgnoresItsFailure() {
    Task open = tasks.enter("open");
    tasks.enter("failing").fail(boom);
    assertThat(Insides.of(tasks).failureIfIdle()).isNull();
    open.close();
    assertThat(Insides.of(tasks).failureIfIdle()).hasCause(boom);
  }

  @Test
  void drainThatCancelsATaskNotYetListedIsNotClean() {
    Insides.headcount(tasks).tryEnter(null);
    assertThat(tasks.drainBlocking(ZERO, ZERO).isClean()).isFalse();
    assertThat(tasks.isCancelled()).isTrue();
  }

  @Test
  void onlyTheFirstCancelGetsTheTasks() {
    tasks.enter("task");
    assertThat(Insides.of(tasks).markCancelled()).isTrue();
    assertThat(Insides.of(tasks).markCancelled()).isFalse();
  }

  // Slots.

  @Test
  void taskThatEndedBeforeItAskedGivesBackAFreeSlot() {
    Slot slot = new Slot(budget, Slot.Kind.RESUMED);
    slot.release();
    assertThat(slot.tryTake()).isFalse();
    assertThat(seen).isEmpty();
    assertThat(budget.isVacant()).isTrue();
  }

  @Test
  void taskThatEndedBeforeItAskedDoesNotStayInLine() {
    Task holder = limited.enter("holder");
    Slot slot = new Slot(budget, Slot.Kind.RESUMED);
    slot.release();
    slot.waitInLine(
        new Errand() {
          @Override
          public void run() {
            seen.add("started");
          }
        });
    holder.close();
    assertThat(seen).isEmpty();
    assertThat(budget.isVacant()).isTrue();
  }

  @Test
  void deserterThatIsStillInLineIsPassedOver() {
    Task holder = limited.enter("holder");
    var deserter = limited.submitStage("deserter", () -> stage);
    var next = limited.submitStage("next", () -> CompletableFuture.completedFuture("result"));
    deserter.cancel(true);
    holder.close();
    assertThat(next).isCompletedWithValue("result");
    assertThat(budget.isVacant()).isTrue();
  }

  // A canceller that has marked the group and has yet to reach the task.

  @Test
  void waitingWorkIsNotHandedToItsExecutor() {
    Task holder = limited.enter("holder");
    limited.execute("waiting", queued::add, () -> {});
    Insides.of(tasks).markCancelled();
    holder.close();
    assertThat(queued).isEmpty();
  }

  @Test
  void waitingStageIsNotCreated() {
    Task holder = limited.enter("holder");
    var future = limited.submitStage("waiting", () -> stage.thenRun(() -> {}));
    Insides.of(tasks).markCancelled();
    holder.close();
    assertThat(stage.getNumberOfDependents()).isZero();
    Insides.of(tasks).spreadCancellation();
    assertThat(future).isCancelled();
  }

  @Test
  void queuedWorkDoesNotBegin() {
    var future = tasks.submit("queued", queued::add, () -> seen.add("ran"));
    Insides.of(tasks).markCancelled();
    queued.remove().run();
    assertThat(seen).isEmpty();
    assertThat(future).isCancelled();
  }

  @Test
  void acceptedJobBeginsInterrupted() {
    tasks.executor("job", queued::add).execute(() -> seen.add(Thread.interrupted()));
    tasks.cancel();
    queued.remove().run();
    assertThat(seen).containsExactly(true);
  }

  @Test
  void acceptedJobSeesTheMarkAlone() {
    tasks.executor("job", queued::add).execute(() -> seen.add(Thread.interrupted()));
    Insides.of(tasks).markCancelled();
    queued.remove().run();
    assertThat(seen).containsExactly(true);
  }

  @Test
  void requestThatComesBeforeTheRunCanBeReachedStillInterruptsIt() {
    var task = new Execution<>(queued::add, () -> seen.add(Thread.interrupted()), false);
    task.launch(tasks.admission, "task", null);
    task.stopRunning(true);
    queued.remove().run();
    assertThat(seen).containsExactly(true);
  }

  @Test
  void resultThatComesAfterTheMarkIsDiscarded() {
    var future = tasks.submitStage("task", () -> stage);
    Insides.of(tasks).markCancelled();
    stage.complete("partial");
    assertThat(future).isCancelled();
  }

  @Test
  void stageThatWasCancelledWhileBeingCreatedIsCancelledOnceItExists() {
    var future =
        tasks.submitStage(
            "task",
            () -> {
              tasks.cancel();
              return stage;
            });
    assertThat(stage).isCancelled();
    assertThat(future).isCancelled();
  }

  @Test
  void mildRequestLeavesAnEarlierFirmOneStanding() {
    var recording =
        new CompletableFuture<String>() {
          @Override
          public boolean cancel(boolean interrupt) {
            return seen.add(interrupt);
          }
        };
    StageTask<String> task = new StageTask<>(() -> recording);
    task.stopRunning(true);
    task.stopRunning(false);
    task.launch(tasks.admission, "task", null);
    assertThat(seen).containsExactly(true);
  }

  @Test
  void listenerFindsRoomUnderTheBound() {
    TaskGroup bounded = tasks.limitedTo(1, 0);
    Task holder = bounded.enter("holder");
    tasks.onTaskEnd(
        task -> {
          if (task.name().equals("holder")) {
            bounded.execute("next", queued::add, () -> {});
          }
        });
    holder.close();
    assertThat(queued).hasSize(1);
  }
}
