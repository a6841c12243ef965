package dev.waitgroup;

import static dev.waitgroup.support.Scenarios.check;

import dev.waitgroup.internal.threads.Deadlines;
import dev.waitgroup.internal.threads.ThreadRun;
import dev.waitgroup.support.Races;
import dev.waitgroup.support.Threads;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionHandler;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Stopping submitted work, against its start and its finish. */
public class SubmissionLincheckTest extends Races {
  private final TaskGroup tasks = TaskGroup.create();
  private final AtomicInteger ran = new AtomicInteger();
  private final TimeoutException timeout = new TimeoutException();
  private CompletableFuture<?> future;
  private Runnable queued;
  private boolean won;
  private boolean ranUncounted;
  private volatile ThreadRun outer;
  private volatile ThreadRun inner;
  private volatile Thread worker;

  /** A run waits for an interrupt that is on its way, so these are not lock-free. */
  @Test
  @Tag("model")
  void everyRaceIsSafe() throws Exception {
    // Lincheck cannot schedule the library's own threads, so their callers do their jobs.
    var field = Deadlines.class.getDeclaredField("WORKERS");
    field.setAccessible(true);
    var stoppers = (ThreadPoolExecutor) field.get(null);
    ThreadFactory factory = stoppers.getThreadFactory();
    RejectedExecutionHandler handler = stoppers.getRejectedExecutionHandler();
    stoppers.setThreadFactory(job -> null);
    stoppers.setRejectedExecutionHandler(new ThreadPoolExecutor.CallerRunsPolicy());
    try {
      Threads.until(() -> stoppers.getPoolSize() == 0);
      explore(60, /* lockFree= */ false);
    } finally {
      stoppers.setThreadFactory(factory);
      stoppers.setRejectedExecutionHandler(handler);
    }
  }

  // On an executor.

  @Race
  public void cancelledWorkRunsOnlyWhileItCountsAndEndsExactlyOnce() {
    int[] countSeen = {1};
    tasks.enter("other");
    future = tasks.submit("task", job -> queued = job, () -> countSeen[0] = tasks.count() - 1);
    race(tasks::cancel, this::work);
    then(
        () ->
            check(
                future.isDone()
                    && tasks.count() == 1
                    && countSeen[0] == 1
                    && !worker.isInterrupted()));
  }

  @Race
  public void futureCancelAgainstTheRun() {
    submitTo(tasks);
    race(() -> won = future.cancel(true), this::work);
    then(
        () -> {
          check(won ? future.isCancelled() : future.getNow(null).equals(1));
          checkEnded(tasks);
        });
  }

  @Race
  public void timeoutAgainstTheRun() {
    submitTo(tasks);
    race(() -> won = future.completeExceptionally(timeout), this::work);
    then(
        () -> {
          check(won ? exceptionOf(future) == timeout : future.getNow(null).equals(1));
          checkEnded(tasks);
        });
  }

  @Race
  public void timeoutInAScopeAgainstTheRun() {
    ScopeDriver scope = new EndingLincheckTest.Scope();
    submitTo(scope.tasks());
    raceWithTheTimeout(scope, this::work);
  }

  @Race
  public void timeoutInAScopeAgainstTheFinish() {
    ScopeDriver scope = new EndingLincheckTest.Scope();
    CompletableFuture<Integer> stage = new CompletableFuture<>();
    future = scope.tasks().submitStage("task", () -> stage);
    raceWithTheTimeout(scope, () -> stage.complete(1));
  }

  @Race
  public void acceptedJobAgainstCancel() {
    boolean[] missed = new boolean[1];
    boolean[] cancelReturned = new boolean[1];
    tasks
        .executor("job", job -> queued = job)
        .execute(
            () -> {
              ran.incrementAndGet();
              missed[0] = cancelReturned[0] && !Thread.currentThread().isInterrupted();
            });
    race(
        () -> {
          tasks.cancel();
          cancelReturned[0] = true;
        },
        this::work);
    then(() -> check(ran.get() == 1 && !missed[0] && tasks.count() == 0));
  }

  // As a stage.

  @Race
  public void stageCancelAgainstItsStart() {
    TaskGroup limited = tasks.limitedTo(1);
    Task holder = limited.enter("holder");
    CompletableFuture<Void> stage = new CompletableFuture<>();
    future =
        limited.submitStage(
            "task",
            () -> {
              ran.incrementAndGet();
              return stage;
            });
    race(holder::close, () -> future.cancel(true));
    then(() -> check(stage.isCancelled() == (ran.get() == 1) && tasks.count() == 0));
  }

  @Race
  public void stageCompletionAgainstCancel() {
    CompletableFuture<Integer> stage = new CompletableFuture<>();
    future = tasks.submitStage("task", () -> stage);
    race(() -> stage.complete(1), tasks::cancel);
    then(
        () -> {
          check(future.isCancelled() || future.getNow(null).equals(1));
          check(tasks.count() == 0);
        });
  }

  @Race
  public void stageFailureAgainstCancel() {
    TaskGroup service = TaskGroup.create(failure -> ran.incrementAndGet());
    CompletableFuture<Integer> stage = new CompletableFuture<>();
    future = service.submitStage("task", () -> stage);
    race(() -> won = stage.completeExceptionally(timeout), service::cancel);
    then(() -> check(ran.get() == (won ? 1 : 0) && service.count() == 0));
  }

  // Interrupts.

  @Race
  public void interruptAgainstTheEndOfTheRun() {
    race(
        () -> {
          outer = begin();
          end(outer);
          check(!Thread.interrupted());
        },
        () -> interrupt(outer));
    then(() -> check(!worker.isInterrupted()));
  }

  @Race
  public void enclosingInterruptAgainstTheEndOfAnInterruptedRun() {
    race(
        () -> {
          outer = begin();
          inner = begin();
          inner.interrupt();
          end(inner);
          boolean lost = won && !Thread.currentThread().isInterrupted();
          end(outer);
          check(!Thread.interrupted() && !lost);
        },
        () -> won = interrupt(outer));
    then(() -> check(!worker.isInterrupted()));
  }

  /** If the future fails, the scope has failed before it. */
  private void raceWithTheTimeout(ScopeDriver scope, Runnable side) {
    var recorded = future.handle((result, e) -> e == null || scope.tasks().failure() != null);
    boolean[] failedAtZero = new boolean[1];
    scope.tasks().onZero(() -> failedAtZero[0] = scope.tasks().failure() != null);
    race(() -> won = future.completeExceptionally(timeout), side);
    then(
        () -> {
          Throwable verdict = scope.verdict();
          check(verdict == null ? future.getNow(null).equals(1) : verdict.getCause() == timeout);
          check(won == future.isCompletedExceptionally() && recorded.getNow(false));
          check(scope.tasks().count() == 0 && failedAtZero[0] == (verdict != null));
        });
  }

  private void submitTo(TaskGroup group) {
    future =
        group.submit(
            "task",
            job -> queued = job,
            () -> {
              ran.incrementAndGet();
              ranUncounted = group.count() == 0;
              return 1;
            });
  }

  private void work() {
    worker = Thread.currentThread();
    queued.run();
    check(!Thread.interrupted() && !ranUncounted);
  }

  private void checkEnded(TaskGroup group) {
    check(ran.get() <= 1 && group.count() == 0 && !worker.isInterrupted());
  }

  private ThreadRun begin() {
    worker = Thread.currentThread();
    return ThreadRun.begin(null, /* onSubmitter= */ true);
  }

  private static void end(ThreadRun run) {
    run.end(/* threwInterrupt= */ false);
    run.leave();
  }

  private static boolean interrupt(ThreadRun run) {
    if (run != null) {
      run.interrupt();
    }
    return run != null;
  }

  private static Throwable exceptionOf(CompletableFuture<?> future) {
    return future.handle((result, failure) -> failure).getNow(null);
  }
}
