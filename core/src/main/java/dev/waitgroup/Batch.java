package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.internal.limiting.Budget;
import dev.waitgroup.internal.threads.Carriers;
import dev.waitgroup.internal.threads.Crew;
import dev.waitgroup.internal.threads.Retries;
import java.time.Duration;
import java.util.Iterator;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The engine of every batch: the body of a scope that pulls items, runs a limited number of them,
 * and gives each to a {@link Policy} when it has finished. All of that happens on the caller's
 * thread, so an item holds its slot until the policy is done with it, and slots need no line.
 */
final class Batch<T extends @Nullable Object, R extends @Nullable Object> {
  /** What one kind of batch does with its items. */
  interface Policy<T extends @Nullable Object, R extends @Nullable Object> {
    /** Says whether an item's exception comes to {@link #accept}, and leaves the batch alone. */
    boolean takesExceptions();

    /** Takes an item that completed. Returns false to stop the others and pull no more. */
    boolean accept(Item<T, R> item) throws Exception;

    /** The batch is lost. This must let go of its results, which may have filled the heap. */
    default void abandon() {}
  }

  private static final Duration PATIENCE = Duration.ofSeconds(3);

  private final int limit;
  private final TaskScope.Work<? super T, ? extends R> work;
  private final Policy<T, R> policy;
  private final Inbox<T, R> inbox = new Inbox<>();
  private final Retries retries = new Retries();
  private final Thread caller = Thread.currentThread();

  /** The executor is the user's, or else it is the crew. */
  private final Executor executor;

  private final @Nullable Crew crew;
  private final Executor insisting = this::offer;
  private final Consumer<Item<T, R>> post = this::post;

  private @Nullable Item<T, R> newest;
  private int inFlight;
  private long pulled;
  private boolean warned;

  Batch(
      int limit,
      @Nullable Executor executor,
      TaskScope.Work<? super T, ? extends R> work,
      Policy<T, R> policy) {
    this.limit = Budget.requireLimit(limit);
    this.work = requireNonNull(work, "work");
    this.policy = policy;
    this.crew = executor == null ? new Crew(() -> inFlight) : null;
    this.executor = executor == null ? requireNonNull(crew) : executor;
  }

  /** Returns only if nothing was lost, and in any case once nothing runs any more. */
  void run(Iterable<? extends T> items) throws InterruptedException {
    requireNonNull(items, "items");
    try {
      new BlockingScope<Batch<T, R>>().run(tasks -> drive(items, tasks.admission));
    } catch (InterruptedException | RuntimeException | Error lost) {
      attachUndelivered(lost);
      throw lost;
    } finally {
      if (crew != null) {
        crew.dismiss();
      }
    }
  }

  private Batch<T, R> drive(Iterable<? extends T> items, Admission admission) throws Exception {
    boolean done = false;
    try {
      if (!pullAndDeliver(items.iterator(), admission)) {
        stopTheRest();
      }
      done = true;
      return this;
    } finally {
      if (!done) {
        policy.abandon();
      }
    }
  }

  /** Returns false if the policy wants no more. */
  private boolean pullAndDeliver(Iterator<? extends T> items, Admission admission)
      throws Exception {
    boolean more = true;
    while (more || inFlight > 0) {
      if (Thread.interrupted()) {
        throw new InterruptedException();
      }
      Item<T, R> finished = inbox.poll();
      if (admission.supervisor().isCancelled() || (finished != null && !finished.completed)) {
        // The scope takes this for an answer, and throws the reason behind it.
        throw admission.supervisor().cancellation();
      }
      if (finished != null) {
        land(finished);
        if (!policy.accept(finished)) {
          return false;
        }
      } else if (more && inFlight < limit) {
        more = items.hasNext();
        if (more) {
          launch(items.next(), admission);
        }
      } else if (!inbox.await(PATIENCE)) {
        warnIfStarving();
      }
    }
    return true;
  }

  private void launch(T value, Admission admission) throws Exception {
    Callable<R> call = () -> work.apply(value);
    if (crew != null) {
      call = carried(call);
    }
    var item =
        new Item<T, R>(
            value, pulled++, crew == null ? insisting : crew, call, policy.takesExceptions(), post);
    item.older = newest;
    if (newest != null) {
      newest.newer = item;
    }
    newest = item;
    inFlight++;
    try {
      item.execution.launch(admission, item.name(), item);
    } catch (RejectedExecutionException refusal) {
      if (Thread.interrupted()) {
        // That is why the offers ended.
        throw new InterruptedException();
      }
      throw refusal;
    }
  }

  private void land(Item<T, R> item) {
    if (item.newer == null) {
      newest = item.older;
    } else {
      item.newer.older = item.older;
    }
    if (item.older != null) {
      item.older.newer = item.newer;
    }
    item.older = null;
    item.newer = null;
    inFlight--;
  }

  private void offer(Runnable job) {
    retries.insist(executor, () -> executor.execute(job));
  }

  private void post(Item<T, R> item) {
    if (crew == null && Thread.currentThread() != caller) {
      retries.workerEnded(executor);
    }
    inbox.post(item);
  }

  /** Stops each item through its own handle, which is no loss to the scope. */
  private void stopTheRest() throws InterruptedException {
    for (Item<T, R> item = newest; item != null; item = item.older) {
      if (item.execution.ask(/* interrupt= */ true)) {
        item.execution.finishUnstarted();
      }
    }
    while (inFlight > 0) {
      Item<T, R> item = inbox.poll();
      if (item == null) {
        var unused = inbox.await(PATIENCE);
      } else {
        land(item);
        logFailureOfStopped(item);
      }
    }
  }

  private static void logFailureOfStopped(Item<?, ?> item) {
    Exception thrown = item.exception;
    Supervisor group = item.execution.group();
    if (thrown != null
        && (!Causes.isAnswer(thrown, group) || !Causes.cleanUpErrors(thrown, group).isEmpty())) {
      Audience.warn(Names.task(item.name()) + " failed when it was no longer needed", thrown);
    }
  }

  /** These exceptions were on their way to the policy. */
  private void attachUndelivered(Throwable lost) {
    for (Item<T, R> item = newest; item != null; item = item.older) {
      Exception thrown = item.exception;
      if (thrown != null && thrown != lost && !Causes.isAnswer(thrown, item.execution.group())) {
        lost.addSuppressed(new TaskFailedException(item.name(), thrown));
      }
    }
  }

  private void warnIfStarving() {
    boolean starving = crew == null && !warned;
    for (Item<T, R> item = newest; starving && item != null; item = item.older) {
      starving = item.execution.isUnstarted();
    }
    if (starving) {
      warned = true;
      Audience.warn(
          "TaskScope.map has waited "
              + PATIENCE.toSeconds()
              + " s, and its executor runs none of its items. If the caller is a task on that same"
              + " executor, it holds a thread that the items need, and they may never start."
              + " TaskScope.map(items, limit, work) needs no executor.",
          null);
    }
  }

  /** Captures the caller's context. A carrier's exception is the item's. */
  private static <R extends @Nullable Object> Callable<R> carried(Callable<R> call) {
    if (Carriers.isEmpty()) {
      return call;
    }
    FutureTask<R> job = new FutureTask<>(call);
    Runnable inContext;
    try {
      inContext = Carriers.carry(job);
    } catch (RuntimeException thrown) {
      return () -> {
        throw thrown;
      };
    }
    return () -> {
      inContext.run();
      try {
        return job.get();
      } catch (ExecutionException wrapped) {
        if (wrapped.getCause() instanceof Error error) {
          throw error;
        }
        throw wrapped.getCause() instanceof Exception thrown ? thrown : wrapped;
      }
    };
  }
}
