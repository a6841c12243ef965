package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** What each kind of {@link Batch} does with its items. */
final class Policies {
  private Policies() {}

  /** Keeps every result, in the order of the items. */
  static final class Collecting<T extends @Nullable Object, R extends @Nullable Object>
      implements Batch.Policy<T, R> {
    private final List<@Nullable R> results = new ArrayList<>();

    @Override
    public boolean takesExceptions() {
      return false;
    }

    @Override
    public boolean accept(Item<T, R> item) {
      while (results.size() <= item.index) {
        results.add(null);
      }
      results.set((int) item.index, item.result);
      return true;
    }

    @Override
    public void abandon() {
      results.clear();
    }

    @SuppressWarnings("NullAway") // Each is a result, so null only if R allows that.
    List<R> results() {
      return Collections.unmodifiableList(results);
    }
  }

  /** Passes each result on, and each exception if there is a sink for those. */
  record Streaming<T extends @Nullable Object, R extends @Nullable Object>(
      TaskScope.Sink<? super T, ? super R> onResult,
      TaskScope.@Nullable Sink<? super T, ? super Exception> onFailure)
      implements Batch.Policy<T, R> {
    @Override
    public boolean takesExceptions() {
      return onFailure != null;
    }

    @Override
    @SuppressWarnings("NullAway") // It is the work's result, so null only if R allows that.
    public boolean accept(Item<T, R> item) throws Exception {
      if (item.exception == null) {
        onResult.accept(item.value, item.result);
      } else {
        requireNonNull(onFailure).accept(item.value, item.exception);
      }
      return true;
    }
  }

  /** Keeps the first result, and until then the failures. */
  static final class Racing<T extends @Nullable Object, R extends @Nullable Object>
      implements Batch.Policy<T, R> {
    private final Failures failures = new Failures(this);
    private @Nullable Item<T, R> winner;

    @Override
    public boolean takesExceptions() {
      return true;
    }

    @Override
    public boolean accept(Item<T, R> item) {
      if (item.exception == null) {
        winner = item;
      } else {
        failures.record(item.name(), item.exception);
      }
      return winner == null;
    }

    @SuppressWarnings("NullAway") // It is the work's result, so null only if R allows that.
    R result() {
      if (winner != null) {
        return winner.result;
      }
      TaskFailedException failure = failures.toException();
      throw failure != null ? failure : new NoSuchElementException("there are no items");
    }
  }
}
