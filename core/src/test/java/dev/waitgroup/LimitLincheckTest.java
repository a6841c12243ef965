package dev.waitgroup;

import static dev.waitgroup.Scenarios.check;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Never over the limit, no slot lost, first in first out, and no wake-up missed. */
public class LimitLincheckTest extends Races {
  private final TaskGroup tasks = TaskGroup.create();
  private final TaskGroup limited = tasks.limitedTo(1);
  private final Budget budget = limited.admission.budget();
  private CompletableFuture<?> future;
  private Task entered;

  @Test
  @Tag("model")
  void everyRaceIsSafe() throws Exception {
    explore(60, /* lockFree= */ true);
  }

  // Slots alone.

  @Race
  public void arrivalAgainstArrival() {
    Claim a = new Claim(budget);
    Claim b = new Claim(budget);
    race(a::arrive, b::arrive);
    then(() -> checkTurns(a.hasStarted() ? new Claim[] {a, b} : new Claim[] {b, a}));
  }

  @Race
  public void handOverAgainstArrival() {
    Claim holder = new Claim(budget).arrive();
    Claim newcomer = new Claim(budget);
    race(holder::leave, newcomer::arrive);
    then(() -> checkTurns(newcomer));
  }

  @Race
  public void handOverAgainstJumpingTheLine() {
    Claim holder = new Claim(budget).arrive();
    Claim first = new Claim(budget).arrive();
    Claim newcomer = new Claim(budget);
    race(holder::leave, newcomer::arrive);
    then(() -> checkTurns(first, newcomer));
  }

  @Race
  public void handOverAgainstDesertion() {
    Claim holder = new Claim(budget).arrive();
    Claim deserter = new Claim(budget).arrive();
    Claim next = new Claim(budget).arrive();
    race(holder::leave, deserter::leave);
    then(() -> checkTurns(next));
  }

  @Race
  public void takingAgainstItsOwnEnd() {
    Claim ending = new Claim(budget);
    Claim next = new Claim(budget);
    race(
        ending::arrive,
        () -> {
          ending.leave();
          next.arrive();
        });
    then(() -> checkTurns(next));
  }

  @Race
  public void liningUpAgainstItsOwnEnd() {
    Claim holder = new Claim(budget).arrive();
    Claim ending = new Claim(budget);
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
    Claim holder = new Claim(inner).arrive();
    Claim a = new Claim(inner).arrive();
    Claim b = new Claim(budget);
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
    Claim holder = new Claim(inner).arrive();
    Claim deserter = new Claim(inner).arrive();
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

  // Slots in a group.

  @Race
  public void closeAgainstCancel() {
    Task holder = limited.enter("holder");
    CompletableFuture<Void> stage = new CompletableFuture<>();
    future = limited.submitStage("waiting", () -> stage);
    race(holder::close, tasks::cancel);
    then(
        () -> {
          check(future.isCancelled() && tasks.count() == 0);
          checkWhole(budget);
        });
  }

  @Race
  public void closeAgainstShutdown() {
    Task holder = limited.enter("holder");
    future = limited.submitStage("waiting", () -> CompletableFuture.completedFuture("result"));
    race(holder::close, tasks::shutdown);
    then(
        () -> {
          check("result".equals(future.getNow(null)) && tasks.count() == 0);
          checkWhole(budget);
        });
  }

  @Race
  public void enterAgainstShutdown() {
    race(() -> entered = limited.tryEnter("task"), tasks::shutdown);
    then(
        () -> {
          if (entered != null) {
            check(!budget.isVacant());
            entered.close();
          }
          checkWhole(budget);
        });
  }

  // Wake-ups.

  @Race
  public void vacancyAgainstClose() {
    Task holder = limited.enter("holder");
    race(() -> future = limited.whenVacant(), holder::close);
    then(() -> check(future.isDone()));
  }

  @Race
  public void vacancyAgainstShutdown() {
    limited.enter("holder");
    race(() -> future = limited.whenVacant(), tasks::shutdown);
    then(() -> check(future.isDone()));
  }

  @Race
  public void shutdownActionAgainstShutdown() {
    AtomicInteger ran = new AtomicInteger();
    tasks.onShutdown(ran::incrementAndGet);
    race(() -> tasks.onShutdown(ran::incrementAndGet), tasks::shutdown);
    then(() -> check(ran.get() == 2));
  }

  @Race
  public void firstShutdownActions() {
    AtomicInteger ran = new AtomicInteger();
    Runnable register = () -> tasks.onShutdown(ran::incrementAndGet);
    race(register, register);
    then(
        () -> {
          check(ran.get() == 0);
          tasks.shutdown();
          check(ran.get() == 2);
        });
  }

  /** The claims get the one slot in this order, each once and only after the one before left. */
  private void checkTurns(Claim... claims) {
    for (int turn = 0; turn < claims.length; turn++) {
      for (int i = 0; i < claims.length; i++) {
        check(claims[i].starts.get() == (i <= turn ? 1 : 0));
      }
      claims[turn].leave();
    }
    checkWhole(budget);
  }

  /** Exactly one slot is free, and nobody counts as waiting. */
  private static void checkWhole(Budget budget) {
    check(budget.tryTake() && !budget.tryTake());
  }

  /** Uses a slot as a task does. */
  private static final class Claim {
    final AtomicInteger starts = new AtomicInteger();
    private final Slot slot;

    Claim(Budget budget) {
      slot = new Slot(budget);
      check(slot.claim(/* mayWait= */ true) == null);
    }

    Claim arrive() {
      if (slot.take(starts::incrementAndGet)) {
        starts.incrementAndGet();
      }
      return this;
    }

    void leave() {
      slot.release();
      slot.handOver();
    }

    boolean hasStarted() {
      return starts.get() > 0;
    }
  }
}
