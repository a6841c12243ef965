package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** The failures that a fail-fast {@link TaskGroup} keeps, each of them once. */
final class Failures {
  private static final int MAX_SUPPRESSED = 16;

  record Failure(String taskName, Throwable cause) {}

  private final AtomicReference<List<Failure>> kept = new AtomicReference<>(List.of());

  void record(String taskName, Throwable cause) {
    kept.updateAndGet(
        earlier -> {
          if (earlier.size() > MAX_SUPPRESSED || contains(earlier, cause)) {
            return earlier;
          }
          List<Failure> all = new ArrayList<>(earlier);
          all.add(new Failure(taskName, cause));
          return all;
        });
  }

  boolean contains(Throwable thrown) {
    return contains(all(), thrown);
  }

  @Nullable Failure first() {
    List<Failure> all = all();
    return all.isEmpty() ? null : all.get(0);
  }

  /** Builds a fresh exception each time, since those who catch one may add to it. */
  @Nullable TaskFailedException toException() {
    List<Failure> all = all();
    if (all.isEmpty()) {
      return null;
    }
    TaskFailedException exception = new TaskFailedException(all.get(0).taskName, all.get(0).cause);
    all.stream().skip(1).forEach(later -> exception.addSuppressed(later.cause));
    return exception;
  }

  private List<Failure> all() {
    return requireNonNull(kept.get());
  }

  private static boolean contains(List<Failure> failures, Throwable thrown) {
    return failures.stream().anyMatch(failure -> Causes.isSame(failure.cause, thrown));
  }
}
