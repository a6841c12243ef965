package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.internal.threads.Deadlines;
import dev.waitgroup.internal.threads.Headroom;
import dev.waitgroup.internal.threads.ThreadRun;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A scope whose body runs on the caller's thread, which then blocks until the tasks have ended. */
final class BlockingScope<T extends @Nullable Object> extends ScopeDriver {
  // Each side writes one of these and then reads the other, so one of them interrupts the body.
  private volatile @Nullable ThreadRun run;
  private volatile boolean stopped;

  private @Nullable T result;

  /** Tells the scope's own timeout from one that the body threw. */
  private volatile @Nullable TimeoutException timedOut;

  @Override
  protected void stopBody() {
    stopped = true;
    if (requireNonNull(supervisor().failures).hasAny()) {
      // It is lost anyway, and may be what has filled the heap.
      result = null;
    }
    ThreadRun body = run;
    if (body != null) {
      body.interrupt();
    }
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
    List<RunningTask> unfinished = tasks().running();
    TimeoutException timeUp =
        new TimeoutException(
            unfinished.isEmpty()
                ? message
                : message + ": " + RunningTask.describe(unfinished, "running", ""));
    timedOut = timeUp;
    abort(timeUp);
  }

  private @Nullable Throwable runToEnd(TaskScope.Body<T> body) {
    Throwable thrown = runBody(body);
    // The caller's interrupt is held back, so that it does not disturb the cancel actions.
    boolean interrupted = Thread.interrupted();
    for (int waits = 0; ; ) {
      try {
        if (thrown != null || interrupted) {
          // A body that returns with the flag set may have stopped early because of it.
          abort(thrown != null ? thrown : new InterruptedException());
        }
        interrupted |= awaitTasks();
        break;
      } catch (OutOfMemoryError error) {
        result = null;
        thrown = thrown == null ? error : thrown;
        Headroom.awaitHeap(error, waits++);
      }
    }
    Throwable verdict = verdict();
    if (interrupted && !(verdict instanceof InterruptedException)) {
      Thread.currentThread().interrupt();
    }
    return verdict;
  }

  /** Returns what the body threw, or null. */
  private @Nullable Throwable runBody(TaskScope.Body<T> body) {
    Headroom.requireStack();
    ThreadRun begun = ThreadRun.begin(null, /* onSubmitter= */ true);
    Throwable thrown = null;
    try {
      run = begun;
      if (stopped) {
        begun.interrupt();
      }
      result = body.run(tasks());
    } catch (Throwable e) {
      thrown = e;
    }
    begun.end(Driver.tookInterrupt(thrown));
    begun.leave();
    run = null;
    return thrown;
  }

  /** Returns true if the caller was interrupted meanwhile. */
  private boolean awaitTasks() {
    boolean interrupted = false;
    while (!supervisor().shutDownIfIdle()) {
      try {
        supervisor().idle().awaitBlocking();
      } catch (InterruptedException e) {
        interrupted = true;
        abort(e);
      }
    }
    return interrupted;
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
