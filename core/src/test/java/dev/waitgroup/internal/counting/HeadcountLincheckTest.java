package dev.waitgroup.internal.counting;

import static dev.waitgroup.support.Scenarios.check;

import dev.waitgroup.WaitGroup;
import dev.waitgroup.support.Races;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The modes and rounds of a {@link Headcount}. */
public class HeadcountLincheckTest extends Races {
  private final Headcount<WaitGroup> headcount =
      new Headcount<>(
          new Headcount.Gates<>() {
            @Override
            public WaitGroup newGate() {
              return new WaitGroup(1);
            }

            @Override
            public void open(WaitGroup gate) {
              gate.done();
            }

            @Override
            public WaitGroup opened() {
              return new WaitGroup();
            }
          });
  private final WaitGroup[] gates = new WaitGroup[2];
  private final boolean[] won = new boolean[2];

  @Test
  @Tag("model")
  void everyRaceIsSafe() throws Exception {
    explore(100, /* lockFree= */ true);
  }

  @Race
  public void waitAgainstTheLastLeave() {
    enter();
    race(() -> watch(0), headcount::leave);
    then(() -> check(headcount.count() == 0 && gates[0].count() == 0));
  }

  @Race
  public void waitAgainstWait() {
    enter();
    race(() -> watch(0), () -> watch(1));
    then(
        () -> {
          check(gates[0].count() == 1);
          checkThatTheSecondWaitEndsWithTheOneTask();
        });
  }

  @Race
  public void waitAgainstTheNextRound() {
    raceWithTheNextRound(() -> watch(0));
    then(this::checkThatTheSecondWaitEndsWithTheOneTask);
  }

  @Race
  public void shutdownAgainstTheNextRound() {
    raceWithTheNextRound(headcount::shutDown);
    then(
        () -> {
          if (won[1]) {
            headcount.leave();
          }
          check(headcount.isShutDown() && headcount.count() == 0 && gates[1].count() == 0);
        });
  }

  @Race
  public void lastLeaveAgainstReuse() {
    enter();
    watch(0);
    race(
        headcount::leave,
        () -> {
          enter();
          watch(1);
        });
    then(this::checkThatTheSecondWaitEndsWithTheOneTask);
  }

  @Race
  public void shutdownAgainstEnter() {
    race(headcount::shutDown, () -> won[0] = headcount.tryEnter(null));
    then(
        () -> {
          int admitted = won[0] ? 1 : 0;
          check(headcount.isShutDown() && headcount.count() == admitted);
          check(headcount.gate().count() == admitted);
        });
  }

  @Race
  public void refusalAgainstCount() {
    enter();
    headcount.shutDown();
    race(
        () -> check(!headcount.tryEnter(null)),
        () -> {
          check(headcount.count() == 1);
          watch(0);
          headcount.leave();
          check(headcount.count() == 0 && gates[0].count() == 0);
        });
    then(() -> check(headcount.count() == 0));
  }

  @Race
  public void shutdownIfIdleAgainstEnter() {
    race(() -> won[0] = headcount.shutDownIfIdle(), () -> won[1] = headcount.tryEnter(null));
    then(() -> check(won[0] != won[1] && headcount.isShutDown() == won[0]));
  }

  @Race
  public void cancelAgainstShutdownAndCancel() {
    race(
        () -> won[0] = headcount.cancel(),
        () -> {
          headcount.shutDown();
          won[1] = headcount.cancel();
        });
    then(() -> check(won[0] != won[1] && headcount.isCancelled()));
  }

  private void raceWithTheNextRound(Runnable side) {
    enter();
    race(
        side,
        () -> {
          watch(1);
          headcount.leave();
          won[1] = headcount.tryEnter(null);
          watch(1);
        });
  }

  private void enter() {
    check(headcount.tryEnter(null));
  }

  private void watch(int index) {
    gates[index] = headcount.gate();
  }

  private void checkThatTheSecondWaitEndsWithTheOneTask() {
    check(headcount.count() == 1 && gates[1].count() == 1);
    headcount.leave();
    check(headcount.count() == 0 && gates[0].count() == 0 && gates[1].count() == 0);
  }
}
