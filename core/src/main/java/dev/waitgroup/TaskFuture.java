package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.EndedTask.Outcome;
import dev.waitgroup.internal.threads.Deadlines;
import dev.waitgroup.internal.waiting.Actions;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The future of a {@link Submission}, which controls its work even once it is complete. The work is
 * always dealt with first, since completing runs dependent stages, during which it could start.
 */
final class TaskFuture<T extends @Nullable Object> extends CompletableFuture<T>
    implements Finisher.Receiver<T> {
  /** Null once the task has ended, so that a future which is kept holds only its outcome. */
  private volatile @Nullable Submission<T> submission;

  /** The thread that is yet to complete this future. Others never read their own here. */
  private @Nullable Thread debtor;

  private @Nullable Ending owed;

  private TaskFuture(Submission<T> submission) {
    this.submission = submission;
  }

  static <T extends @Nullable Object> CompletableFuture<T> launch(
      Admission admission, String name, Submission<T> submission) {
    TaskFuture<T> future = new TaskFuture<>(submission);
    submission.launch(admission, name, future);
    return future;
  }

  @Override
  public void receive(Ending ending, @Nullable T result) {
    Throwable thrown = ending.thrown();
    if (ending.outcome() == Outcome.SUCCEEDED) {
      complete(result);
    } else if (ending.outcome() == Outcome.CANCELLED) {
      if (ending.unasked()
          && thrown instanceof CancellationException
          && thrown.getSuppressed().length > 0) {
        // It is another task's, in a chain. Wrapped at each link, it would grow without bound.
        super.completeExceptionally(thrown);
      }
      cancelWith(requireNonNull(submission), thrown);
    } else {
      super.completeExceptionally(thrown);
    }
    submission = null;
    debtor = null;
  }

  @Override
  public void expect(@Nullable Ending ending) {
    owed = ending;
    debtor = Thread.currentThread();
  }

  @Override
  public T get() throws InterruptedException, ExecutionException {
    payDebt();
    return super.get();
  }

  @Override
  public T get(long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    payDebt();
    return super.get(timeout, unit);
  }

  @Override
  public T join() {
    payDebt();
    return super.join();
  }

  /**
   * During a cancellation, a dependent of another future would otherwise wait for its own thread.
   */
  private void payDebt() {
    Submission<T> work = debtor == Thread.currentThread() && !isDone() ? submission : null;
    Ending ending = owed;
    if (work != null) {
      Actions.run(ending == null ? work::afterStop : () -> receive(ending, null));
    }
  }

  @Override
  public boolean cancel(boolean mayInterruptIfRunning) {
    Submission<T> work = submission;
    if (work == null || (isDone() && !isCompletedExceptionally())) {
      return isCancelled();
    }
    if (work.ask(mayInterruptIfRunning)) {
      work.finishUnstarted();
    }
    cancelWith(work, null);
    return isCancelled();
  }

  @Override
  public boolean completeExceptionally(Throwable cause) {
    requireNonNull(cause, "cause");
    Submission<T> work = submission;
    if (work == null || isDone()) {
      return false;
    }
    Runnable rest = giveUp(work, cause);
    // Giving up may have let the task complete this future first, with the same cause.
    boolean completed = super.completeExceptionally(cause) || completedWith(cause);
    rest.run();
    return completed;
  }

  @Override
  public void obtrudeException(Throwable cause) {
    completeExceptionally(cause);
    super.obtrudeException(cause);
  }

  /** The JDK's own version would complete this future without a word to the work. */
  @Override
  public CompletableFuture<T> completeAsync(Supplier<? extends T> supplier, Executor executor) {
    var unused =
        new CompletableFuture<T>()
            .completeAsync(supplier, executor)
            .handle(
                (value, cause) -> cause == null ? complete(value) : completeExceptionally(cause));
    return this;
  }

  /** Deals with the work of a future that fails from outside. Returns what must follow that. */
  private Runnable giveUp(Submission<?> submission, Throwable cause) {
    boolean cancelled = cause instanceof CancellationException;
    if (cancelled || !submission.group().isScope) {
      boolean dropped = cancelled ? submission.ask(false) : submission.drop();
      if (!dropped) {
        return () -> {};
      }
      submission.releaseAhead();
      return submission::finishUnstarted;
    }
    // In a scope this is the task's deadline. The caller may be the JDK's shared timer thread, so
    // the failure is recorded here, and whatever runs other people's code is done elsewhere.
    Ending failed = Ending.failed(cause);
    boolean dropped = submission.drop();
    if (dropped) {
      submission.quitBounds();
    }
    if (!Member.isClosing(submission.task().settle(failed))) {
      Executor elsewhere =
          cancelGroup ->
              Deadlines.runElsewhere(
                  () -> {
                    submission.stopRunning(true);
                    cancelGroup.run();
                    if (dropped) {
                      submission.finishUnstarted();
                    }
                  });
      Exit.recordThenCancel(submission.group(), submission.task(), failed, elsewhere);
    }
    return () -> {};
  }

  /** What the work threw stays reachable, even if this future was stopped before that. */
  private void cancelWith(Submission<T> work, @Nullable Throwable thrown) {
    if (!isDone()) {
      CancellationException cancellation = work.group().cancellation();
      if (thrown != null) {
        cancellation.addSuppressed(thrown);
      }
      if (super.completeExceptionally(cancellation)) {
        return;
      }
    }
    Throwable earlier = exception();
    boolean stoppedIt =
        earlier instanceof CancellationException || earlier instanceof TimeoutException;
    if (earlier != null && stoppedIt && thrown != null && thrown != earlier) {
      earlier.addSuppressed(thrown);
    }
  }

  private boolean completedWith(Throwable cause) {
    return exception() == cause;
  }

  private @Nullable Throwable exception() {
    return handle((result, failure) -> failure).getNow(null);
  }
}
