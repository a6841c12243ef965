package dev.waitgroup;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.waitgroup.internal.waiting.Actions;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The hook for building a scope, like {@link TaskScope}, for another kind of body. Applications do
 * not need it. One driver serves one scope, in these steps:
 *
 * <ol>
 *   <li>Run the body with {@link #tasks}.
 *   <li>Call {@link #abort} if the body throws, or if the caller gives up.
 *   <li>Once the body has ended, call {@link #whenEnded}, and pass on what that says.
 * </ol>
 *
 * <p>No method blocks, and any thread may call any of them.
 */
public abstract class ScopeDriver {
  /** {@code first} says that nothing had gone wrong in the group before. */
  private record Abort(Throwable cause, boolean first) {}

  private final Supervisor supervisor;
  private final Failures failures;
  private final TaskGroup tasks;

  /** Null once the scope has ended. */
  private final AtomicReference<@Nullable List<Abort>> aborts = new AtomicReference<>(List.of());

  /** Unlike an {@code AtomicBoolean}, this needs no memory for its first call. */
  private final AtomicInteger stops = new AtomicInteger();

  /** Opens a scope with a fresh fail-fast group. */
  @SuppressWarnings("this-escape") // Nobody can cancel the group before tasks() has returned it.
  protected ScopeDriver() {
    tasks = new TaskGroup(Audience::log, /* failFast= */ true, this::stopBodyOnce);
    supervisor = tasks.admission.supervisor();
    failures = requireNonNull(supervisor.failures);
  }

  /**
   * Returns the scope's group.
   *
   * @return what to hand to the body
   */
  public final TaskGroup tasks() {
    return tasks;
  }

  /**
   * Asks the body to stop, because the group was cancelled. This comes once at most, on the thread
   * that cancels, and possibly after the body has ended. It must not wait for the body.
   */
  protected abstract void stopBody();

  /**
   * Makes the exception with which to cancel the body.
   *
   * @return a new exception, whose cause is the failure that cancelled the group, if one did
   */
  public final CancellationException cancellation() {
    return supervisor.cancellation();
  }

  /**
   * Gives the scope a reason to fail, and cancels its group. An exception that only answers the
   * group's cancellation, or repeats a task's failure, is no further reason, though what is
   * attached to it as suppressed is. One that comes after the scope has failed and ended goes to
   * the log.
   *
   * @param cause what the body threw, or why the caller gave up
   */
  public final void abort(Throwable cause) {
    requireNonNull(cause, "cause");
    boolean first = failures.first() == null && !supervisor.isCancelled();
    List<Abort> news =
        first || !Causes.isAnswer(cause, supervisor)
            ? List.of(new Abort(cause, first))
            : Causes.cleanUpErrors(cause, supervisor).stream()
                .map(error -> new Abort(error, false))
                .toList();
    if (aborts.updateAndGet(earlier -> earlier == null ? null : concat(earlier, news)) != null) {
      supervisor.cancel();
    } else if (supervisor.isCancelled()) {
      causes(news).forEach(Audience::logUnseen);
    }
  }

  /**
   * Ends the scope once no task is left, after which its group refuses work. Until then tasks may
   * start further ones, and {@link #abort} still counts.
   *
   * @param action runs as a {@link WaitGroup#onZero} action does, with null if nothing was lost,
   *     and otherwise with what the scope must throw: the first cause, with later ones suppressed.
   *     If that is a cancellation, which callers tend to drop, the later ones are logged too.
   */
  public final void whenEnded(Consumer<@Nullable Throwable> action) {
    requireNonNull(action, "action");
    if (supervisor.shutDownIfIdle()) {
      Throwable verdict = verdict();
      if (verdict instanceof CancellationException) {
        List.of(verdict.getSuppressed()).forEach(Audience::logUnseen);
      }
      Actions.runGuarded(() -> action.accept(verdict));
    } else {
      tasks.onZero(() -> whenEnded(action));
    }
  }

  private void stopBodyOnce() {
    if (stops.compareAndSet(0, 1)) {
      stopBody();
    }
  }

  final Supervisor supervisor() {
    return supervisor;
  }

  /** Returns what the scope must throw, or null. Call once, after the end. */
  final @Nullable Throwable verdict() {
    // Read first: an abort is noted before it cancels.
    boolean cancelled = supervisor.isCancelled();
    List<Abort> taken = requireNonNullElse(aborts.getAndSet(null), List.of());
    List<Throwable> causes = causes(taken);
    Abort earliest = taken.stream().filter(Abort::first).findFirst().orElse(null);
    // A child coroutine's failure can abort the scope before the group knows that it is a task's.
    boolean abortWins = earliest != null && causes.remove(earliest.cause);
    TaskFailedException failure = failures.toException();
    if (failure != null) {
      causes.add(0, failure);
    }
    if (earliest != null && abortWins) {
      causes.add(0, earliest.cause);
    } else if (cancelled && earliest == null && supervisor.causeOfCancellation() == null) {
      causes.add(0, cancellation());
    }
    if (causes.isEmpty()) {
      return null;
    }
    causes.stream().skip(1).forEach(causes.get(0)::addSuppressed);
    return causes.get(0);
  }

  private static List<Abort> concat(List<Abort> earlier, List<Abort> later) {
    return Stream.concat(earlier.stream(), later.stream()).toList();
  }

  /** Leaves out repeats of one another and of the tasks' failures. */
  private List<Throwable> causes(List<Abort> taken) {
    Repeats repeats = failures.repeats();
    List<Throwable> causes = new ArrayList<>();
    taken.forEach(abort -> causes.addAll(repeats.newsIn(abort.cause)));
    return causes;
  }
}
