package dev.waitgroup;

import java.time.Duration;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A scope whose body runs on the caller's thread, which then blocks until the tasks have ended. */
final class BlockingScope<T extends @Nullable Object> extends ScopeDriver {
  private final ThreadRun run = new ThreadRun(null, /* onSubmitter= */ true);
  private @Nullable T result;

  /** Tells the scope's own timeout from one that the body threw. */
  private volatile @Nullable TimeoutException timedOut;

  @Override
  protected void stopBody() {
    run.interrupt();
  }

  T run(TaskScope.Body<T> body) throws InterruptedException {
    refuseIfInterrupted();
    return resultUnless(runToEnd(body));
  }

  T run(Duration timeout, TaskScope.Body<T> body) throws InterruptedException, TimeoutException {
    refuseIfInterrupted();
    long nanos = TimeUnit.NANOSECONDS.convert(timeout);
    String message = "the scope did not end within " + timeout;
    if (nanos <= 0) {
      throw new TimeoutException(message);
    }
    Future<?> timer = Deadlines.after(nanos, () -> timeOut(message));
    Throwable verdict;
    try {
      verdict = runToEnd(body);
    } finally {
      timer.cancel(false);
    }
    if (verdict instanceof TimeoutException timeUp && timeUp == timedOut) {
      // It was made on another thread, and should show the caller.
      timeUp.fillInStackTrace();
      throw timeUp;
    }
    return resultUnless(verdict);
  }

  private void timeOut(String message) {
    TimeoutException timeUp = new TimeoutException(message);
    timedOut = timeUp;
    abort(timeUp);
  }

  private @Nullable Throwable runToEnd(TaskScope.Body<T> body) {
    Throwable thrown = null;
    run.begin();
    try {
      result = body.run(tasks());
    } catch (Throwable e) {
      thrown = e;
    }
    run.end(thrown);
    // The caller's interrupt is held back, so that it does not disturb the cancel actions.
    boolean interrupted = thrown != null && Thread.interrupted();
    if (thrown != null) {
      abort(thrown);
    }
    while (!tryEnd()) {
      try {
        tasks().supervisor.headcount.gate().awaitBlocking();
      } catch (InterruptedException e) {
        interrupted = true;
        abort(e);
      }
    }
    Throwable verdict = verdict();
    if (interrupted && !(verdict instanceof InterruptedException)) {
      Thread.currentThread().interrupt();
    }
    return verdict;
  }

  @SuppressWarnings("NullAway") // The result is the body's, so null only if T allows that.
  private T resultUnless(@Nullable Throwable verdict) throws InterruptedException {
    if (verdict == null) {
      return result;
    }
    if (verdict instanceof InterruptedException interruption) {
      throw interruption;
    }
    if (verdict instanceof RuntimeException unchecked) {
      throw unchecked;
    }
    if (verdict instanceof Error error) {
      throw error;
    }
    throw new CompletionException(verdict);
  }

  private static void refuseIfInterrupted() throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
  }
}
