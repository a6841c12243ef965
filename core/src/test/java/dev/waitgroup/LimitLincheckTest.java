package dev.waitgroup;

import static dev.waitgroup.support.Scenarios.check;

import dev.waitgroup.internal.limiting.Budget;
import dev.waitgroup.internal.limiting.Slot;
import dev.waitgroup.support.Races;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A limit in its group: no slot lost to a stop, and no wake-up missed. */
public class LimitLincheckTest extends Races {
  private final TaskGroup tasks = TaskGroup.create();
  private final TaskGroup limited = tasks.limitedTo(1);
  private final Budget budget = limited.admission.budget();
  private CompletableFuture<?> future;
  private Task entered;

  /** A starter parks for a moment before it ends, so these are not lock-free. */
  @Test
  @Tag("model")
  void everyRaceIsSafe() throws Exception {
    explore(60, /* lockFree= */ false);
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
  public void vacancyAgainstItsSponsorsEnd() {
    Task sponsor = tasks.enter("sponsor");
    limited.enter("holder");
    tasks.shutdown();
    race(() -> future = sponsor.followUps().limitedBy(limited).whenVacant(), sponsor::close);
    then(() -> check(future.isDone()));
  }

  @Race
  public void vacancyAgainstCancel() {
    Task sponsor = limited.enter("sponsor");
    tasks.shutdown();
    race(() -> future = sponsor.followUps().limitedBy(limited).whenVacant(), tasks::cancel);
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

  /** Exactly one slot is free, and nobody counts as waiting. */
  private static void checkWhole(Budget budget) {
    check(new Slot(budget, Slot.Kind.STARTED).tryTake() && !budget.isVacant());
  }
}
