package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.internal.waiting.Actions;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.Set;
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
  private record Abort(Throwable cause, boolean first, boolean tentative) {}

  /** The aborts so far, newest first. */
  private record Aborts(@Nullable Abort newest, @Nullable Aborts earlier) {}

  /** The scopes under one cancelled coroutine all end with its exception, and all add to it. */
  private static final Told LOGGED = new Told();

  private final Supervisor supervisor;
  private final Failures failures;
  private final TaskGroup tasks;

  /** Null once the scope has ended. */
  private final AtomicReference<@Nullable Aborts> aborts =
      new AtomicReference<>(new Aborts(null, null));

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
    note(requireNonNull(cause, "cause"), /* tentative= */ false);
  }

  /**
   * Does as {@link #abort} does, for a cancellation that may be only the echo of a failure which is
   * still on its way. If a task fails or another reason follows, the scope throws that instead.
   *
   * @param cause the cancellation that the body met
   */
  protected final void abortTentatively(CancellationException cause) {
    note(requireNonNull(cause, "cause"), /* tentative= */ true);
  }

  /**
   * Ends the scope once no task is left, after which its group refuses work. Until then tasks may
   * start further ones, and {@link #abort} still counts.
   *
   * @param action runs as a {@link WaitGroup#onZero} action does, with null if nothing was lost,
   *     and otherwise with what the scope must throw: the first cause, with later ones suppressed.
   *     A cancellation gives way to a later cause that is its own cause. If the verdict is still a
   *     cancellation, which callers tend to drop, the later ones are logged too.
   */
  public final void whenEnded(Consumer<@Nullable Throwable> action) {
    requireNonNull(action, "action");
    if (supervisor.shutDownIfIdle()) {
      Throwable verdict = verdict();
      if (verdict instanceof CancellationException) {
        logSuppressed(verdict);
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
    List<Abort> taken = takeAborts();
    Abort earliest = taken.stream().filter(Abort::first).findFirst().orElse(null);

    // A child coroutine's failure can abort the scope before the group knows that it is a task's.
    Repeats repeats = failures.repeats();
    List<Throwable> causes = new ArrayList<>();
    boolean abortWins = false;
    if (earliest != null) {
      // A cancellation that only wraps a failure must not make that failure look like a repeat.
      boolean mayBeEcho = earliest.cause instanceof CancellationException;
      causes.addAll(mayBeEcho ? List.of(earliest.cause) : repeats.newsIn(earliest.cause));
      abortWins = causes.contains(earliest.cause);
    }
    TaskFailedException failure = failures.toException();
    if (failure != null) {
      causes.add(abortWins ? 1 : 0, failure);
    }
    if (cancelled && earliest == null && supervisor.causeOfCancellation() == null) {
      causes.add(0, cancellation());
    }
    taken.stream()
        .filter(abort -> !Causes.isAnswer(abort.cause, supervisor))
        .forEach(abort -> causes.addAll(repeats.newsIn(abort.cause)));
    if (causes.isEmpty()) {
      return null;
    }
    Throwable first = causes.remove(0);
    boolean tentative = abortWins && requireNonNull(earliest).tentative;
    Throwable verdict = sourceOfEcho(first, tentative, causes, taken).orElse(first);
    causes.remove(verdict);
    if (first instanceof TaskFailedException && !first.equals(verdict)) {
      // The other tasks' failures stay, and so does what this one's clean-up attached.
      causes.addAll(List.of(first.getSuppressed()));
      causes.addAll(Causes.cleanUpErrors(requireNonNull(first.getCause()), supervisor));
    }
    cleanUpErrors(taken, verdict).forEach(error -> causes.addAll(repeats.newsIn(error)));
    causes.forEach(verdict::addSuppressed);
    return verdict;
  }

  private void note(Throwable cause, boolean tentative) {
    var abort = new Abort(cause, failures.first() == null && !supervisor.isCancelled(), tentative);
    if (aborts.updateAndGet(rest -> rest == null ? null : new Aborts(abort, rest)) != null) {
      supervisor.cancel();
    } else if (supervisor.isCancelled()) {
      boolean isAnswer = Causes.isAnswer(cause, supervisor);
      List<Throwable> errors = isAnswer ? Causes.cleanUpErrors(cause, supervisor) : List.of(cause);
      Repeats repeats = failures.repeats();
      errors.forEach(error -> repeats.newsIn(error).forEach(Audience::logUnseen));
    }
  }

  /** Returns them oldest first, and accepts no more. */
  private List<Abort> takeAborts() {
    List<Abort> taken = new ArrayList<>();
    Aborts rest = aborts.getAndSet(null);
    for (; rest != null && rest.newest != null; rest = rest.earlier) {
      taken.add(rest.newest);
    }
    Collections.reverse(taken);
    return taken;
  }

  /**
   * If the first cause is a cancellation, finds the failure that takes its place. That may look
   * like an answer, as one does that wraps a time-out.
   */
  private Optional<Throwable> sourceOfEcho(
      Throwable first, boolean tentative, List<Throwable> later, List<Abort> taken) {
    Throwable echo = first instanceof TaskFailedException ? first.getCause() : first;
    if (!(echo instanceof CancellationException)) {
      return Optional.empty();
    }
    List<Throwable> behind =
        Causes.chain(echo).stream().filter(this::isFailure).map(Causes::origin).toList();
    List<Throwable> candidates =
        Stream.concat(later.stream(), taken.stream().map(Abort::cause))
            .filter(cause -> isFailure(cause) && !cause.equals(first))
            .toList();
    return candidates.stream()
        .filter(cause -> behind.contains(Causes.origin(cause)))
        .findFirst()
        .or(() -> candidates.stream().filter(cause -> tentative).findFirst());
  }

  private boolean isFailure(Throwable thrown) {
    return !(thrown instanceof CancellationException)
        && !(thrown instanceof TaskRefusedException refusal && refusal.isFrom(supervisor));
  }

  /** Returns what is attached to the answers, other than to those that the verdict shows. */
  private List<Throwable> cleanUpErrors(List<Abort> taken, Throwable verdict) {
    Set<Throwable> read = Collections.newSetFromMap(new IdentityHashMap<>());
    read.addAll(Causes.chain(verdict));
    List<Throwable> errors = new ArrayList<>();
    for (Abort abort : taken) {
      errors.addAll(
          Causes.cleanUpErrors(
              abort.cause,
              supervisor,
              link -> read.add(link) ? List.of(link.getSuppressed()) : List.of()));
    }
    return errors;
  }

  private static void logSuppressed(Throwable cancellation) {
    Throwable[] suppressed = cancellation.getSuppressed();
    if (suppressed.length > 0) {
      LOGGED.unseen(cancellation, suppressed).forEach(Audience::logUnseen);
    }
  }
}
