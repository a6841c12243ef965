package dev.waitgroup;

import dev.waitgroup.internal.limiting.Budget;
import dev.waitgroup.internal.limiting.Watch;
import dev.waitgroup.internal.threads.CarriedErrand;
import dev.waitgroup.internal.waiting.Actions;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * One {@code whenVacant} wait, which ends when the view has room or refuses work.
 *
 * <p>A dependent stage that submits would take on the context of the thread that completes this
 * future. So the thread that made room, or closed the group, leaves that to a thread that is
 * blocked here, or else to one of the library.
 */
final class Vacancy extends CompletableFuture<Void> {
  private final Admission admission;
  private final Budget budget;
  private final Runnable inCallersContext;

  /** What blocked threads wait for. Completing it runs nobody's code. */
  private final CompletableFuture<Void> over = new CompletableFuture<>();

  /** A thread that leaves lowers this and then reads {@link #over}; a waker does the reverse. */
  private final AtomicInteger blocked = new AtomicInteger();

  private final AtomicBoolean completing = new AtomicBoolean();
  private volatile @Nullable Registration atTheDoor;

  private final Watch watch =
      new Watch() {
        @Override
        public void run() {
          if (!wakeBlocked()) {
            completeInCallersContext();
          }
        }

        @Override
        public boolean mayRunHere() {
          return blocked.get() > 0;
        }

        @Override
        protected void runInPassing() {
          leaveToOthers();
        }
      };

  private Vacancy(Admission admission, Budget budget) {
    this.admission = admission;
    this.budget = budget;
    this.inCallersContext = carriedCompletion();
  }

  private Runnable carriedCompletion() {
    try {
      return new CarriedErrand(() -> complete(null)) {
        @Override
        protected void failed(Throwable thrown) {
          if (!completeExceptionally(thrown)) {
            Actions.reportUncaught(thrown);
          }
        }
      };
    } catch (Throwable thrown) {
      return () -> completeExceptionally(thrown);
    }
  }

  static CompletableFuture<Void> await(Admission admission) {
    Budget budget = admission.budget();
    if (budget == null || budget.isVacant() || admission.refusesAll()) {
      return CompletableFuture.completedFuture(null);
    }
    Vacancy vacancy = new Vacancy(admission, budget);
    budget.watch(vacancy.watch);
    var unused = vacancy.handle((result, failure) -> vacancy.leave());
    vacancy.watchForRefusal();
    return vacancy;
  }

  private void watchForRefusal() {
    if (admission.refusesAll()) {
      refuse();
    } else if (!isDone()) {
      atTheDoor = admission.supervisor().door().await(admission.sponsor(), this::watchForRefusal);
      if (isDone()) {
        leave();
      }
    }
  }

  /** The one dependent that is always there is {@link #leave}. */
  private void refuse() {
    boolean onlyOurs = getNumberOfDependents() <= 1;
    boolean taken = watch.withdraw();
    if (onlyOurs && taken) {
      completeInCallersContext();
    } else if (taken) {
      leaveToOthers();
    }
  }

  private void leaveToOthers() {
    if (!wakeBlocked()) {
      budget.runBesideTheLine(watch);
    }
  }

  /** Returns true if a blocked thread will complete this future. */
  private boolean wakeBlocked() {
    over.complete(null);
    return blocked.get() > 0;
  }

  private void completeInCallersContext() {
    if (!completing.getAndSet(true)) {
      inCallersContext.run();
    }
  }

  private boolean leave() {
    over.complete(null);
    watch.withdraw();
    Registration registration = atTheDoor;
    return registration != null && registration.cancel();
  }

  @Override
  public Void get() throws InterruptedException, ExecutionException {
    try {
      beginBlocking().get();
    } finally {
      endBlocking();
    }
    return super.get();
  }

  @Override
  public Void get(long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    long nanos = Math.max(0, unit.toNanos(timeout));
    long start = System.nanoTime();
    try {
      beginBlocking().get(nanos, TimeUnit.NANOSECONDS);
    } finally {
      endBlocking();
    }
    // Another thread may be completing it, and be held up in a carrier.
    return super.get(nanos - (System.nanoTime() - start), TimeUnit.NANOSECONDS);
  }

  @Override
  public Void join() {
    try {
      beginBlocking().join();
    } finally {
      endBlocking();
    }
    return super.join();
  }

  /** The vacancy may have been left to the starter, and that may be this very thread. */
  private CompletableFuture<Void> beginBlocking() {
    blocked.incrementAndGet();
    if (isDone()) {
      // This may be a dependent, and those run before the clean-up.
      over.complete(null);
    }
    budget.passOn();
    return over;
  }

  private void endBlocking() {
    blocked.decrementAndGet();
    if (over.isDone() && !isDone()) {
      completeInCallersContext();
    }
  }
}
