package dev.waitgroup;

import dev.waitgroup.internal.limiting.Budget;
import dev.waitgroup.internal.limiting.Watch;
import dev.waitgroup.internal.threads.Carriers;
import dev.waitgroup.internal.threads.Starter;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** One {@code whenVacant} wait, which ends when the view has room or refuses work. */
final class Vacancy extends CompletableFuture<Void> {
  private final Admission admission;
  private final Budget budget;
  private final Runnable inCallersContext;

  /** A thread is blocked on this future. */
  private volatile boolean blockedOn;

  private final Watch watch =
      new Watch() {
        @Override
        public void run() {
          if (onlyWakes()) {
            complete(null);
            return;
          }
          try {
            inCallersContext.run();
          } catch (Throwable thrown) {
            Starter.spoilThisThread();
            if (!completeExceptionally(thrown)) {
              throw thrown;
            }
          }
        }

        /**
         * A dependent stage that submits would take on the context of the thread that made room.
         */
        @Override
        public boolean mayRunHere() {
          return onlyWakes();
        }
      };

  private Vacancy(Admission admission, Budget budget) {
    this.admission = admission;
    this.budget = budget;
    this.inCallersContext = carried(() -> complete(null));
  }

  private Runnable carried(Runnable step) {
    try {
      return Carriers.carry(step);
    } catch (RuntimeException thrown) {
      return () -> completeExceptionally(thrown);
    }
  }

  /** Waking a thread runs nobody's code. The other dependent is our own clean-up. */
  private boolean onlyWakes() {
    return blockedOn && getNumberOfDependents() <= 2;
  }

  static CompletableFuture<Void> await(Admission admission) {
    Budget budget = admission.budget();
    if (budget == null || budget.isVacant() || admission.refusesAll()) {
      return CompletableFuture.completedFuture(null);
    }
    Vacancy vacancy = new Vacancy(admission, budget);
    budget.watch(vacancy.watch);
    vacancy.watchForRefusal();
    return vacancy;
  }

  private void watchForRefusal() {
    if (admission.refusesAll()) {
      complete(null);
    }
    Registration registration =
        isDone()
            ? null
            : admission.supervisor().door().await(admission.sponsor(), this::watchForRefusal);
    var unused = handle((result, failure) -> leave(registration));
  }

  private boolean leave(@Nullable Registration registration) {

    watch.withdraw();
    return registration != null && registration.cancel();
  }

  @Override
  public Void get() throws InterruptedException, ExecutionException {
    beginBlocking();
    try {
      return super.get();
    } finally {
      blockedOn = false;
    }
  }

  @Override
  public Void get(long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    beginBlocking();
    try {
      return super.get(timeout, unit);
    } finally {
      blockedOn = false;
    }
  }

  @Override
  public Void join() {
    beginBlocking();
    return super.join();
  }

  /** The vacancy may have been left to the starter, and that may be this very thread. */
  private void beginBlocking() {
    blockedOn = true;
    budget.passOn();
  }
}
