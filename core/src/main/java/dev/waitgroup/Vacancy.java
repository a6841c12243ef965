package dev.waitgroup;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One {@link TaskGroup#whenVacant} wait. Each signal only makes it look again. */
final class Vacancy {
  private final Admission admission;
  private final CompletableFuture<Void> future = new CompletableFuture<>();

  /** Completes to end the present round of waiting. */
  private volatile @Nullable CompletableFuture<Void> round;

  private Vacancy(Admission admission) {
    this.admission = admission;
  }

  static CompletableFuture<Void> await(Admission admission) {
    Vacancy vacancy = new Vacancy(admission);
    vacancy.look();
    var unused = vacancy.future.handle((result, failure) -> vacancy.endRound());
    return vacancy.future;
  }

  private void look() {
    Budget full = obstacle();
    if (full == null) {
      future.complete(null);
      return;
    }
    CompletableFuture<Void> signalled = new CompletableFuture<>();
    round = signalled;
    Registration onSlot = full.vacant.await(() -> signalled.complete(null));
    Registration onRefusal = admission.supervisor().refusing.await(() -> signalled.complete(null));
    // Either signal may have fired, or the caller given up, before there was a round to end.
    if (obstacle() != full || future.isDone()) {
      signalled.complete(null);
    }
    var unused =
        signalled.thenRun(
            () -> {
              onSlot.cancel();
              onRefusal.cancel();
              if (!future.isDone()) {
                Actions.run(this::look);
              }
            });
  }

  private boolean endRound() {
    CompletableFuture<Void> present = round;
    return present != null && present.complete(null);
  }

  /** Returns a limit under which a task given now would have to wait, or null. */
  private @Nullable Budget obstacle() {
    Budget budget = admission.refusesAll() ? null : admission.budget();
    while (budget != null && budget.isVacant()) {
      budget = budget.outer;
    }
    return budget;
  }
}
