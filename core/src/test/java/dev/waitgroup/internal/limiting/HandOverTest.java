package dev.waitgroup.internal.limiting;

import static dev.waitgroup.internal.limiting.Slot.Kind.RESUMED;
import static dev.waitgroup.internal.limiting.Slot.Kind.STARTED;
import static dev.waitgroup.internal.threads.Paused.start;
import static dev.waitgroup.support.Threads.spawn;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.internal.limiting.BudgetLincheckTest.Counted;
import dev.waitgroup.internal.limiting.Slot.Kind;
import dev.waitgroup.internal.threads.Errand;
import dev.waitgroup.internal.threads.Paused;
import dev.waitgroup.internal.threads.ThreadRun;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Who passes a slot on, step by step. The test's thread plays the starter when it chooses. */
class HandOverTest {
  @RegisterExtension final Paused paused = new Paused();

  private final Budget one = shared(1, null);
  private final Budget two = shared(2, null);
  private final AtomicInteger clock = new AtomicInteger();
  private final List<Object> seen = new ArrayList<>();

  @ParameterizedTest
  @CsvSource({
    // next in line, worker, has dependents, the starter is woken
    "STARTED, false, false, true",
    "STARTED, true, false, true",
    "RESUMED, true, false, true",
    "RESUMED, false, true, true",
    "RESUMED, false, false, false",
    "watch, true, false, true",
    "watch, false, false, true",
  })
  void releaseAheadOfDependentsRunsNobodysCode(
      String next, boolean worker, boolean dependents, boolean woken) {
    Claim holder = claim(one, STARTED).arrive();
    BooleanSupplier served = lineUp(next);
    as(worker, () -> holder.slot.releaseAhead(dependents));
    assertThat(served.getAsBoolean()).isFalse();
    assertThat(paused.starters).hasSize(woken ? 1 : 0);

    if (woken) {
      paused.playStarters();
    } else {
      holder.leave();
    }
    assertThat(served.getAsBoolean()).isTrue();
  }

  @ParameterizedTest
  @CsvSource({
    // next in line, worker, the starter does it all
    "STARTED, false, true",
    "RESUMED, true, true",
    "RESUMED, false, false",
    "watch, true, false",
  })
  void handOverIsLeftToTheStarterIfThisThreadMayNotMakeIt(
      String next, boolean worker, boolean left) {
    Claim holder = claim(one, STARTED).arrive();
    BooleanSupplier served = lineUp(next);
    holder.slot.release();
    as(worker, () -> assertThat(holder.slot.handOverToStarter()).isEqualTo(left));
    paused.playStarters();
    assertThat(served.getAsBoolean()).isEqualTo(left);
  }

  @ParameterizedTest
  @CsvSource({"STARTED, true", "RESUMED, false"})
  void nestedHandOverIsDoneOnlyIfTheOuterOneIs(Kind outerNext, boolean left) {
    Budget inner = shared(1, one);
    Claim holder = claim(inner, STARTED).arrive();
    claim(inner, STARTED).arrive();
    claim(one, outerNext).arrive();
    holder.slot.release();
    assertThat(holder.slot.handOverToStarter()).isEqualTo(left);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void soloThreadKeepsItsSlotThroughTheDependents(boolean onlyTheOuterIsSolo) {
    Budget solo = new Budget(1, 0, null);
    Budget limit = onlyTheOuterIsSolo ? shared(1, solo) : solo;
    Claim holder = claim(limit, STARTED).arrive();
    holder.slot.releaseAhead(true);
    assertThat(solo.isVacant()).isFalse();
    assertThat(solo.tryJoin()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"waits", "starts", "leaves"})
  void anyStepOfAnotherThreadEndsTheSoloMode(String step) {
    Budget limit = new Budget(1, Budget.UNBOUNDED, null);
    claim(limit, RESUMED).arrive();
    Claim other = claim(limit, RESUMED);
    assertThat(other.slot.isSolo()).isTrue();
    spawn(
            () -> {
              switch (step) {
                case "waits" -> other.slot.waitInLine(other.start);
                case "starts" -> other.slot.started();
                default -> other.slot.release();
              }
            })
        .join();
    assertThat(other.slot.isSolo()).isFalse();
  }

  @Test
  void slotThatCameFreeJustBeforeTheWaitIsNotMissed() {
    Claim holder = claim(one, RESUMED).arrive();
    Claim late = claim(one, RESUMED);
    assertThat(late.slot.tryTake()).isFalse();
    holder.leave();
    late.slot.waitInLine(late.start);
    assertThat(late.hasStarted()).isTrue();
  }

  @Test
  void newcomerWaitsOnlyUntilTheStartAheadOfItIsMade() {
    Claim a = claim(two, STARTED).arrive();
    Claim b = claim(two, STARTED).arrive();
    Slot slot = claim(two, STARTED).slot;
    slot.waitInLine(
        start(
            () -> {
              seen.add(newcomerGetsIn(two));
              slot.started();
              seen.add(newcomerGetsIn(two));
            }));
    a.leave();
    b.leave();
    paused.playStarters();
    assertThat(seen).containsExactly(false, true);
  }

  @Test
  void secondTryHoldsBackNewcomersUntilItIsMade() {
    Claim refused = claim(two, STARTED);
    assertThat(refused.slot.tryTake()).isTrue();
    refused.slot.startAgain(refused.start);
    assertThat(newcomerGetsIn(two)).isFalse();
    paused.playStarters();
    assertThat(refused.hasStarted()).isTrue();
    assertThat(newcomerGetsIn(two)).isTrue();
  }

  @Test
  void secondTryOfATaskThatHasEndedHoldsBackNobody() {
    Claim refused = claim(one, STARTED).arrive();
    refused.leave();
    refused.slot.startAgain(refused.start);
    assertThat(paused.starters).isEmpty();
    assertThat(newcomerGetsIn(one)).isTrue();
  }

  @Test
  void turnThatEndsInASecondTryStillHoldsBackNewcomers() {
    Claim a = claim(two, STARTED).arrive();
    Claim b = claim(two, STARTED).arrive();
    Slot slot = claim(two, STARTED).slot;
    Errand secondTry = start(() -> seen.add(newcomerGetsIn(two)));
    slot.waitInLine(
        start(
            () -> {
              slot.started();
              slot.startAgain(secondTry);
            }));
    a.leave();
    b.leave();
    paused.playStarters();
    assertThat(seen).containsExactly(false);
  }

  @Test
  void starterStepsAsideForTheEndOfTheTaskThatItIsStartingAndOfNoOther() {
    Claim other = claim(two, STARTED).arrive();
    Claim holder = claim(two, STARTED).arrive();
    Slot slot = claim(two, STARTED).slot;
    slot.waitInLine(
        start(
            () -> {
              other.slot.ending();
              seen.add(paused.looks.size());
              slot.ending();
              seen.add(paused.looks.size());
            }));
    holder.leave();
    paused.playStarters();
    assertThat(seen).containsExactly(0, 1);
  }

  @Test
  void starterStepsAsideForATaskThatEndsInItsSecondTry() {
    Slot slot = claim(one, STARTED).arrive().slot;
    slot.startAgain(start(slot::ending));
    paused.playStarters();
    assertThat(paused.looks).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"STARTED", "RESUMED"})
  void taskThatLeftAsItWasChosenIsNotGranted(Kind kind) {
    claim(one, kind).arrive();
    Claim deserter = claim(one, kind).arrive();
    deserter.leave();
    assertThat(deserter.slot.tryGrant()).isFalse();
  }

  @Test
  void startThatNeverSaysSoHoldsBackNobodyOnceItsTurnIsOver() {
    Claim a = claim(two, STARTED).arrive();
    Claim b = claim(two, STARTED).arrive();
    claim(two, STARTED).slot.waitInLine(start(() -> {}));
    a.leave();
    b.leave();
    paused.playStarters();
    assertThat(newcomerGetsIn(two)).isTrue();
  }

  @Test
  void starterThatResumesACoroutineCanBeRelieved() {
    Claim holder = claim(one, STARTED).arrive();
    claim(one, RESUMED).arrive();
    as(/* worker= */ true, holder::leave);
    paused.playStarters();
    assertThat(paused.looks).hasSize(1);
  }

  @Test
  void coroutineIsResumedHereIfNoThreadCanBeMade() {
    Claim holder = claim(one, STARTED).arrive();
    Claim next = claim(one, RESUMED).arrive();
    paused.noThread = new OutOfMemoryError();
    as(/* worker= */ true, holder::leave);
    assertThat(next.hasStarted()).isTrue();
  }

  @Test
  void startThatRunsOutOfMemoryIsToldSo() {
    Error noHeap = new OutOfMemoryError();
    Claim holder = claim(one, STARTED).arrive();
    claim(one, STARTED)
        .slot
        .waitInLine(
            new Errand() {
              @Override
              public void run() {
                throw noHeap;
              }

              @Override
              public void runWithoutThread(Throwable cause) {
                seen.add(cause);
              }
            });
    holder.leave();
    paused.playStarters();
    assertThat(seen).containsExactly(noHeap);
  }

  @Test
  void watchIsServedOrWithdrawnButNotBoth() {
    Claim holder = claim(one, RESUMED).arrive();
    Counted served = new Counted();
    Counted withdrawn = new Counted();
    one.watch(served);
    one.watch(withdrawn);
    assertThat(withdrawn.withdraw()).isTrue();
    holder.leave();
    assertThat(served.withdraw()).isFalse();
    assertThat(List.of(served.runs.get(), withdrawn.runs.get())).containsExactly(1, 0);
  }

  private BooleanSupplier lineUp(String what) {
    if (!what.equals("watch")) {
      return claim(one, Kind.valueOf(what)).arrive()::hasStarted;
    }
    Counted watch = new Counted();
    one.watch(watch);
    return () -> watch.runs.get() == 1;
  }

  private boolean newcomerGetsIn(Budget budget) {
    Claim newcomer = claim(budget, STARTED);
    boolean taken = newcomer.slot.tryTake();
    newcomer.slot.release();
    return taken;
  }

  private Claim claim(Budget budget, Kind kind) {
    return new Claim(budget, kind, clock);
  }

  private static void as(boolean worker, Runnable step) {
    ThreadRun run = ThreadRun.begin(worker ? "task" : null, /* onSubmitter= */ false);
    try {
      step.run();
    } finally {
      run.leave();
    }
  }

  private static Budget shared(int limit, Budget outer) {
    Budget budget = new Budget(limit, Budget.UNBOUNDED, outer);
    spawn(budget::touch).join();
    return budget;
  }
}
