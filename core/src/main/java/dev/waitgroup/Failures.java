package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import java.io.InterruptedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** The failures that a fail-fast {@link TaskGroup} keeps, and what counts as a failure at all. */
final class Failures {
  private static final int MAX_SUPPRESSED = 16;

  /** Chains of causes can be circular. */
  private static final int MAX_CAUSE_DEPTH = 16;

  private record Failure(String taskName, Throwable cause) {}

  private final AtomicReference<List<Failure>> kept = new AtomicReference<>(List.of());

  void record(String taskName, Throwable cause) {
    kept.updateAndGet(
        earlier -> {
          if (earlier.size() > MAX_SUPPRESSED || earlier.stream().anyMatch(f -> f.cause == cause)) {
            return earlier;
          }
          List<Failure> all = new ArrayList<>(earlier);
          all.add(new Failure(taskName, cause));
          return all;
        });
  }

  /** Builds a fresh exception each time, since those who catch one may add to it. */
  @Nullable TaskFailedException toException() {
    List<Failure> all = requireNonNull(kept.get());
    if (all.isEmpty()) {
      return null;
    }
    TaskFailedException exception = new TaskFailedException(all.get(0).taskName, all.get(0).cause);
    all.stream().skip(1).forEach(later -> exception.addSuppressed(later.cause));
    return exception;
  }

  /**
   * Tells a cancellation from a failure. An interruption is the former only if it was asked for.
   */
  static boolean isCancellation(Throwable thrown, boolean cancelRequested) {
    Throwable cause = thrown instanceof CompletionException ? thrown.getCause() : thrown;
    if (cause instanceof CancellationException) {
      return true;
    }
    for (int depth = 0; cancelRequested && cause != null && depth < MAX_CAUSE_DEPTH; depth++) {
      if (cause instanceof CancellationException
          || cause instanceof InterruptedException
          || cause instanceof ClosedByInterruptException
          // Its subclasses are time-outs.
          || cause.getClass() == InterruptedIOException.class) {
        return true;
      }
      cause = cause.getCause();
    }
    return false;
  }
}
