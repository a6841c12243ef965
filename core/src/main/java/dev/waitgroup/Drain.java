package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.EndedTask.Outcome;
import dev.waitgroup.internal.threads.Deadlines;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * One drain: shut down and wait; if tasks remain, cancel and wait. On the library's own clock,
 * whoever keeps the time runs no cancel action, so none can make it late.
 */
final class Drain {
  private final Supervisor supervisor;
  private final long graceNanos;
  private final long afterCancelNanos;
  private final AtomicLong failed = new AtomicLong();
  private final AtomicLong cancelled = new AtomicLong();
  private final AtomicLong refused = new AtomicLong();
  private final Registration listening;

  /** Null unless the grace ran out. A task that was just being admitted then is not listed. */
  private volatile @Nullable List<RunningTask> stragglers;

  Drain(Supervisor supervisor, Duration grace, Duration afterCancel) {
    this.supervisor = supervisor;
    this.graceNanos = nanos(requireNonNull(grace, "grace"));
    this.afterCancelNanos = nanos(requireNonNull(afterCancel, "afterCancel"));
    this.listening = supervisor.audience.listen(this::count);
  }

  DrainReport blocking() {
    return blocking(System.nanoTime(), new WaitGroup());
  }

  /** Begins on this thread, and holds one of the library's from then on. */
  CompletableFuture<DrainReport> after(CompletionStage<?> feeders) {
    long start = System.nanoTime();
    WaitGroup feeding = new WaitGroup(1);
    var unused = feeders.whenComplete((result, failure) -> feeding.done());
    WaitGroup actions = new WaitGroup();
    actions.execute(Deadlines::runElsewhere, supervisor.forewarn());
    return CompletableFuture.supplyAsync(
        () -> {
          await(feeding, start, graceNanos);
          return blocking(start, actions);
        },
        Deadlines::runElsewhere);
  }

  private DrainReport blocking(long start, WaitGroup actions) {
    if (supervisor.markShutDown() && supervisor.hasShutdownActions()) {
      actions.execute(Deadlines::runElsewhere, supervisor::runShutdownActions);
    }
    boolean interrupted = !await(actions, start, graceNanos) || !await(idle(), start, graceNanos);
    if (cancelStragglers(Deadlines::runElsewhere)) {
      long cancelledAt = System.nanoTime();
      while (!await(idle(), cancelledAt, afterCancelNanos)) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
    return report();
  }

  CompletableFuture<DrainReport> async() {
    return async(Drain::ownTimer, Deadlines::runElsewhere);
  }

  CompletableFuture<DrainReport> async(
      BiFunction<Duration, Runnable, Registration> timer, Executor canceller) {
    CompletableFuture<DrainReport> report = new CompletableFuture<>();
    Runnable end = () -> report.complete(report());
    boolean first = supervisor.markShutDown();
    whenIdleOrAfter(
        timer,
        graceNanos,
        () -> {
          if (cancelStragglers(canceller)) {
            whenIdleOrAfter(timer, afterCancelNanos, end);
          } else {
            end.run();
          }
        });
    if (first) {
      supervisor.runShutdownActions();
    }
    return report;
  }

  /** Returns false if there are none. */
  private boolean cancelStragglers(Executor canceller) {
    List<RunningTask> running = supervisor.running();
    if (running.isEmpty() && supervisor.count() == 0) {
      return false;
    }
    stragglers = running;
    if (supervisor.markCancelled()) {
      canceller.execute(supervisor::spreadCancellation);
    }
    return true;
  }

  /** The list comes first: a task that ends meanwhile is then in it, or in the counts, or both. */
  private DrainReport report() {
    List<RunningTask> abandoned = supervisor.running();
    listening.cancel();
    return new DrainReport(stragglers, abandoned, failed.get(), cancelled.get(), refused.get());
  }

  private void count(EndedTask task) {
    if (task.outcome() == Outcome.FAILED) {
      failed.incrementAndGet();
    } else if (task.outcome() == Outcome.CANCELLED) {
      cancelled.incrementAndGet();
    } else if (task.outcome() == Outcome.REFUSED) {
      refused.incrementAndGet();
    }
  }

  private void whenIdleOrAfter(
      BiFunction<Duration, Runnable, Registration> timer, long nanos, Runnable next) {
    CompletableFuture<Void> due = idle().toCompletableFuture();
    if (!due.isDone()) {
      Registration alarm = set(timer, Duration.ofNanos(nanos), () -> due.complete(null));
      var unused = due.thenRun(alarm::cancel);
    }
    var unused = due.thenRun(next);
  }

  /** The caller's scheduler may be among the things that are shutting down. */
  private static Registration set(
      BiFunction<Duration, Runnable, Registration> timer, Duration delay, Runnable action) {
    try {
      return requireNonNull(timer.apply(delay, action));
    } catch (RuntimeException refusal) {
      return ownTimer(delay, action);
    }
  }

  private static Registration ownTimer(Duration delay, Runnable action) {
    Future<?> timer = Deadlines.after(delay.toNanos(), action);
    return () -> timer.cancel(false);
  }

  private WaitGroup idle() {
    return supervisor.idle();
  }

  /** Returns false, with the interrupt cleared, if one cut the wait short. */
  private static boolean await(WaitGroup group, long start, long nanos) {
    try {
      group.awaitBlocking(Duration.ofNanos(nanos - (System.nanoTime() - start)));
      return true;
    } catch (InterruptedException e) {
      return false;
    }
  }

  private static long nanos(Duration duration) {
    return Math.max(0, TimeUnit.NANOSECONDS.convert(duration));
  }
}
