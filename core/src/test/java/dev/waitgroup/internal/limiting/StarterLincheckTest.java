package dev.waitgroup.internal.limiting;

import static dev.waitgroup.internal.limiting.BudgetLincheckTest.checkWhole;
import static dev.waitgroup.support.Scenarios.check;

import dev.waitgroup.internal.limiting.BudgetLincheckTest.Counted;
import dev.waitgroup.internal.threads.Errand;
import dev.waitgroup.support.Races;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The hand-over through the starter: in order, and with nothing left behind as its baton moves. */
public class StarterLincheckTest extends Races {
  private final Budget one = new Budget(1, Budget.UNBOUNDED, null);
  private final Budget two = new Budget(2, Budget.UNBOUNDED, null);
  private final AtomicInteger clock = new AtomicInteger();

  /** A starter parks for a moment before it ends, so these are not lock-free. */
  @Test
  @Tag("model")
  void everyRaceIsSafe() throws Exception {
    explore(60, /* lockFree= */ false);
  }

  @Race
  public void handOverAgainstArrival() {
    Claim holder = claim(one).arrive();
    Claim newcomer = claim(one);
    race(holder::leave, newcomer::arrive);
    then(() -> checkTurns(newcomer));
  }

  @Race
  public void wakeAgainstWake() {
    Claim a = claim(two).arrive();
    Claim b = claim(two).arrive();
    Claim first = claim(two).arrive();
    Claim second = claim(two).arrive();
    race(a::leave, b::leave);
    then(() -> checkInOrder(first, second));
  }

  @Race
  public void startAgainstANewcomerWithAFreeSlot() {
    Claim a = claim(two).arrive();
    Claim b = claim(two).arrive();
    Claim first = claim(two).arrive();
    Claim newcomer = claim(two);
    race(
        a::leave,
        () -> {
          b.leave();
          newcomer.arrive();
        });
    then(() -> checkInOrder(first, newcomer));
  }

  @Race
  public void startAgainstItsOwnEndAndASweep() {
    Claim holder = claim(one).arrive();
    Claim deserter = claim(one).arrive();
    Claim next = claim(one).arrive();
    race(holder::leave, deserter::leave);
    then(() -> checkTurns(next));
  }

  @Race
  public void startAgainstAWatch() {
    Claim a = claim(two).arrive();
    Claim b = claim(two).arrive();
    Claim first = claim(two).arrive();
    Counted watch = new Counted();
    two.watch(watch);
    race(a::leave, b::leave);
    then(() -> check(first.starts.get() == 1 && watch.runs.get() == 1));
  }

  @Race
  public void secondTryAgainstItsOwnEnd() {
    Claim refused = claim(one);
    check(refused.slot.tryTake());
    // A start that fails never says that it has started.
    Errand failing = new Counted();
    race(() -> refused.slot.startAgain(failing), refused::leave);
    then(() -> checkWhole(one));
  }

  @Race
  public void nestedStartAgainstTheOuterHandOver() {
    Budget inner = new Budget(1, Budget.UNBOUNDED, two);
    Claim holder = claim(inner).arrive();
    Claim other = claim(two).arrive();
    Claim outerFirst = claim(two).arrive();
    Claim innerFirst = claim(inner).arrive();
    race(holder::leave, other::leave);
    then(() -> checkInOrder(outerFirst, innerFirst));
  }

  private Claim claim(Budget under) {
    return new Claim(under, Slot.Kind.STARTED, clock);
  }

  private void checkTurns(Claim... claims) {
    Claim.checkTurns(claims);
    checkWhole(one);
  }

  private static void checkInOrder(Claim first, Claim second) {
    check(first.starts.get() == 1 && second.starts.get() == 1);
    check(first.startedAt < second.startedAt);
  }
}
