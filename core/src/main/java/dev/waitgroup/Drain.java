package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.EndedTask.Outcome;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * One drain: shut down and wait; if tasks remain, cancel and wait. Whoever keeps its time runs no
 * shutdown or cancel action, so none of those can make it late.
 */
final class Drain {
  private final Supervisor supervisor;
  private final long graceNanos;
  private final long afterCancelNanos;
  private final AtomicLong failed = new AtomicLong();
  private final AtomicLong cancelled = new AtomicLong();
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
    long start = System.nanoTime();
    WaitGroup actions = new WaitGroup();
    if (supervisor.headcount.shutDown()
        && (supervisor.shutDown.isAwaited() || supervisor.refusing.isAwaited())) {
      actions.execute(Deadlines::runElsewhere, supervisor::fireSignals);
    }
    boolean interrupted = !await(actions, start, graceNanos) || !await(idle(), start, graceNanos);
    if (cancelStragglers()) {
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
    CompletableFuture<DrainReport> report = new CompletableFuture<>();
    Runnable end = () -> report.complete(report());
    boolean first = supervisor.headcount.shutDown();
    whenIdleOrAfter(
        graceNanos,
        () -> {
          if (cancelStragglers()) {
            whenIdleOrAfter(afterCancelNanos, end);
          } else {
            end.run();
          }
        });
    if (first) {
      supervisor.fireSignals();
    }
    return report;
  }

  /** Returns false if there are none. */
  private boolean cancelStragglers() {
    List<RunningTask> running = supervisor.running();
    if (running.isEmpty() && supervisor.headcount.count() == 0) {
      return false;
    }
    stragglers = running;
    if (supervisor.markCancelled()) {
      Deadlines.runElsewhere(supervisor::spreadCancellation);
    }
    return true;
  }

  /** The list comes first: a task that ends meanwhile is then in it, or in the counts, or both. */
  private DrainReport report() {
    List<RunningTask> abandoned = supervisor.running();
    listening.cancel();
    return new DrainReport(stragglers, abandoned, failed.get(), cancelled.get());
  }

  private void count(EndedTask task) {
    if (task.outcome() == Outcome.FAILED) {
      failed.incrementAndGet();
    } else if (task.outcome() == Outcome.CANCELLED) {
      cancelled.incrementAndGet();
    }
  }

  private void whenIdleOrAfter(long nanos, Runnable next) {
    CompletableFuture<Void> due = idle().toCompletableFuture();
    if (!due.isDone()) {
      Future<?> timer = Deadlines.after(nanos, () -> due.complete(null));
      var unused = due.thenRun(() -> timer.cancel(false));
    }
    var unused = due.thenRun(next);
  }

  private WaitGroup idle() {
    return supervisor.headcount.gate();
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
