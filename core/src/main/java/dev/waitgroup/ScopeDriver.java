package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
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
  private final Queue<Abort> aborts = new ConcurrentLinkedQueue<>();

  /** Opens a scope with a fresh fail-fast group. */
  @SuppressWarnings("this-escape") // Nobody can cancel the group before tasks() has returned it.
  protected ScopeDriver() {
    supervisor = new Supervisor(Audience::log, /* failFast= */ true, this::stopBody);
    failures = requireNonNull(supervisor.failures);
    tasks = new TaskGroup(supervisor);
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
   * group's cancellation, or repeats a task's failure, is no further reason.
   *
   * @param cause what the body threw, or why the caller gave up
   */
  public final void abort(Throwable cause) {
    requireNonNull(cause, "cause");
    boolean first = failures.first() == null && !supervisor.isCancelled();
    if (first || !Causes.isAnswer(cause, supervisor)) {
      aborts.add(new Abort(cause, first));
    } else {
      Causes.cleanUpErrors(cause, supervisor).forEach(error -> aborts.add(new Abort(error, false)));
    }
    supervisor.cancel();
  }

  /**
   * Ends the scope once no task is left, after which its group refuses work. Until then tasks may
   * start further ones, and {@link #abort} still counts.
   *
   * @param action runs as a {@link WaitGroup#onZero} action does, with null if nothing was lost,
   *     and otherwise with what the scope must throw: the first cause, with later ones suppressed
   */
  public final void whenEnded(Consumer<@Nullable Throwable> action) {
    requireNonNull(action, "action");
    if (tryEnd()) {
      Actions.runGuarded(() -> action.accept(verdict()));
    } else {
      tasks.onZero(() -> whenEnded(action));
    }
  }

  final boolean tryEnd() {
    boolean ended = supervisor.headcount.shutDownIfIdle();
    if (ended) {
      supervisor.fireSignals();
    }
    return ended;
  }

  final @Nullable Throwable verdict() {
    // Read first: an abort is noted before it cancels.
    boolean cancelled = supervisor.isCancelled();
    List<Throwable> causes = new ArrayList<>();
    boolean abortCameFirst = false;
    for (Abort abort : aborts) {
      if (!failures.contains(abort.cause)
          && causes.stream().noneMatch(earlier -> Causes.isSame(earlier, abort.cause))) {
        boolean wins = abort.first && !abortCameFirst;
        causes.add(wins ? 0 : causes.size(), abort.cause);
        abortCameFirst |= wins;
      }
    }
    TaskFailedException failure = failures.toException();
    if (failure != null) {
      causes.add(abortCameFirst ? 1 : 0, failure);
    }
    if (cancelled && !abortCameFirst && cancelledOnRequest()) {
      causes.add(0, cancellation());
    }
    if (causes.isEmpty()) {
      return null;
    }
    causes.stream().skip(1).forEach(causes.get(0)::addSuppressed);
    return causes.get(0);
  }

  /** A child coroutine's failure can abort the scope before the group knows that it is a task's. */
  private boolean cancelledOnRequest() {
    return supervisor.causeOfCancellation() == null && aborts.stream().noneMatch(Abort::first);
  }
}
