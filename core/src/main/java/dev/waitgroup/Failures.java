package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The failures that a fail-fast group keeps, each of them once. */
final class Failures {
  private static final int MAX_SUPPRESSED = 16;

  record Failure(String taskName, Throwable cause) {}

  private final AtomicReference<List<Failure>> kept = new AtomicReference<>(List.of());
  private final Object group;

  // A failure that there was no room to record. The name is written first and read last.
  private volatile String lastResortName = "";
  private volatile @Nullable Throwable lastResort;

  /** {@code group} identifies that group's own refusals. */
  Failures(Object group) {
    this.group = group;
  }

  void record(String taskName, Throwable cause) {
    kept.updateAndGet(
        earlier -> {
          if (earlier.size() > MAX_SUPPRESSED) {
            return earlier;
          }
          Stream<Failure> news =
              repeatsOf(earlier).newsIn(cause).stream().map(fresh -> new Failure(taskName, fresh));
          return Stream.concat(earlier.stream(), news).limit(MAX_SUPPRESSED + 1).toList();
        });
  }

  /** Allocates nothing. The failure stands only if no other is ever recorded. */
  void keepAsLastResort(String taskName, Throwable cause) {
    lastResortName = taskName;
    lastResort = cause;
  }

  /** Allocates nothing. */
  boolean hasAny() {
    return lastResort != null || !requireNonNull(kept.get()).isEmpty();
  }

  /** Returns a filter that knows the failures so far. */
  Repeats repeats() {
    return repeatsOf(all());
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
    List<Failure> all = requireNonNull(kept.get());
    Throwable cause = all.isEmpty() ? lastResort : null;
    return cause == null ? all : List.of(new Failure(lastResortName, cause));
  }

  private Repeats repeatsOf(List<Failure> failures) {
    Repeats repeats = new Repeats(group);
    failures.forEach(failure -> repeats.newsIn(failure.cause));
    return repeats;
  }
}
