package dev.waitgroup.internal.limiting;

import static dev.waitgroup.support.Scenarios.check;

import dev.waitgroup.internal.limiting.Slot.Kind;
import dev.waitgroup.support.Races;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * The hand-over: never over the limit, no slot lost, first in first out, and no watch forgotten.
 */
public class BudgetLincheckTest extends Races {
  private final Budget budget = new Budget(1, Budget.UNBOUNDED, null);

  /** Numbers the starts. */
  private final AtomicInteger clock = new AtomicInteger();

  @Test
  @Tag("model")
  void everyRaceIsSafe() throws Exception {
    explore(60, /* lockFree= */ true);
  }

  @Race
  public void arrivalAgainstArrival() {
    Claim a = claim(budget);
    Claim b = claim(budget);
    race(a::arrive, b::arrive);
    then(() -> checkTurns(a.hasStarted() ? new Claim[] {a, b} : new Claim[] {b, a}));
  }

  @Race
  public void handOverAgainstArrival() {
    Claim holder = claim(budget).arrive();
    Claim newcomer = claim(budget);
    race(holder::leave, newcomer::arrive);
    then(() -> checkTurns(newcomer));
  }

  @Race
  public void handOverAgainstJumpingTheLine() {
    Claim holder = claim(budget).arrive();
    Claim first = claim(budget).arrive();
    Claim newcomer = claim(budget);
    race(holder::leave, newcomer::arrive);
    then(() -> checkTurns(first, newcomer));
  }

  @Race
  public void handOverAgainstTwoInLine() {
    Claim holder = claim(budget).arrive();
    Claim first = claim(budget).arrive();
    Claim second = claim(budget).arrive();
    holder.slot.release();
    race(holder.slot::handOver, budget::passOn);
    then(() -> checkTurns(first, second));
  }

  /** The first desertion also sweeps the line. */
  @Race
  public void handOverAgainstDesertion() {
    Claim holder = claim(budget).arrive();
    Claim deserter = claim(budget).arrive();
    Claim next = claim(budget).arrive();
    race(holder::leave, deserter::leave);
    then(() -> checkTurns(next));
  }

  /** Both want the first in line, and the loser must go on to the second. */
  @Race
  public void handOverAgainstHandOver() {
    Budget two = new Budget(2, Budget.UNBOUNDED, null);
    Claim a = claim(two).arrive();
    Claim b = claim(two).arrive();
    Claim first = claim(two).arrive();
    Claim second = claim(two).arrive();
    race(a::leave, b::leave);
    then(() -> check(first.starts.get() == 1 && second.starts.get() == 1 && !two.isVacant()));
  }

  @Race
  public void takingAgainstItsOwnEnd() {
    Claim ending = claim(budget);
    Claim next = claim(budget);
    race(
        ending::arrive,
        () -> {
          ending.leave();
          next.arrive();
        });
    then(() -> checkTurns(next));
  }

  /** The task takes a slot for an instant, and nothing of its own follows the give-back. */
  @Race
  public void takingAfterItsOwnEndAgainstArrival() {
    Claim ended = claim(budget);
    Claim next = claim(budget);
    ended.leave();
    race(ended.slot::tryTake, next::arrive);
    then(() -> checkTurns(next));
  }

  @Race
  public void liningUpAgainstItsOwnEnd() {
    Claim holder = claim(budget).arrive();
    Claim ending = claim(budget);
    race(ending::arrive, ending::leave);
    then(
        () -> {
          checkTurns(holder);
          check(!ending.hasStarted());
        });
  }

  @Race
  public void nestedHandOverAgainstOuterArrival() {
    Budget inner = new Budget(1, Budget.UNBOUNDED, budget);
    Claim holder = claim(inner).arrive();
    Claim a = claim(inner).arrive();
    Claim b = claim(budget);
    race(holder::leave, b::arrive);
    then(
        () -> {
          checkTurns(a.hasStarted() ? new Claim[] {a, b} : new Claim[] {b, a});
          checkWhole(inner);
        });
  }

  @Race
  public void nestedHandOverAgainstDesertion() {
    Budget inner = new Budget(1, Budget.UNBOUNDED, budget);
    Claim holder = claim(inner).arrive();
    Claim deserter = claim(inner).arrive();
    race(holder::leave, deserter::leave);
    then(
        () -> {
          checkWhole(inner);
          checkWhole(budget);
        });
  }

  @Race
  public void lastPlaceUnderTheBound() {
    Budget bounded = new Budget(1, 1, null);
    check(bounded.tryJoin());
    boolean[] joined = new boolean[2];
    race(() -> joined[0] = bounded.tryJoin(), () -> joined[1] = bounded.tryJoin());
    then(
        () -> {
          check(joined[0] != joined[1]);
          bounded.quit();
          check(bounded.tryJoin() && !bounded.tryJoin());
        });
  }

  @Race
  public void leavingRoomAgainstTheEnd() {
    Budget bounded = new Budget(1, 0, null);
    Claim claim = claim(bounded).arrive();
    race(claim.slot::quitBounds, claim::leave);
    then(() -> check(bounded.tryJoin() && !bounded.tryJoin()));
  }

  @Race
  public void watchAgainstDesertion() {
    Claim holder = claim(budget).arrive();
    Claim deserter = claim(budget).arrive();
    Counted watch = new Counted();
    budget.watch(watch);
    race(holder::leave, deserter::leave);
    then(() -> check(watch.runs.get() == 1));
  }

  @Race
  public void nestedWatchAgainstTheOuterHandOver() {
    Budget inner = new Budget(1, Budget.UNBOUNDED, budget);
    Claim holder = claim(budget).arrive();
    Counted watch = new Counted();
    race(holder::leave, () -> inner.watch(watch));
    then(() -> check(watch.runs.get() == 1));
  }

  @Race
  public void nestedWatchAgainstAnotherThatIsGivenUp() {
    Budget inner = new Budget(1, Budget.UNBOUNDED, budget);
    Claim holder = claim(budget).arrive();
    Counted givenUp = new Counted();
    Counted watch = new Counted();
    inner.watch(givenUp);
    race(givenUp::withdraw, () -> inner.watch(watch));
    then(
        () -> {
          holder.leave();
          check(watch.runs.get() == 1 && givenUp.runs.get() == 0);
        });
  }

  @Race
  public void watchAgainstTwoVacancies() {
    Budget two = new Budget(2, Budget.UNBOUNDED, null);
    Claim a = claim(two).arrive();
    Claim b = claim(two).arrive();
    Counted watch = new Counted();
    two.watch(watch);
    race(a::leave, b::leave);
    then(() -> check(watch.runs.get() == 1));
  }

  private Claim claim(Budget under) {
    return new Claim(under, Kind.RESUMED, clock);
  }

  private void checkTurns(Claim... claims) {
    Claim.checkTurns(claims);
    checkWhole(budget);
  }

  /** Exactly one slot is free, and nobody counts as waiting or starting. */
  static void checkWhole(Budget budget) {
    check(budget.tryTake(Kind.STARTED) && !budget.tryTake(Kind.STARTED));
  }

  static final class Counted extends Watch {
    final AtomicInteger runs = new AtomicInteger();

    @Override
    public void run() {
      runs.incrementAndGet();
    }
  }
}
