package dev.waitgroup;

import dev.waitgroup.EndedTask.Outcome;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One item of a {@link Batch}: the task's work, and the note on which its outcome returns. */
final class Item<T extends @Nullable Object, R extends @Nullable Object>
    implements Callable<R>, Finisher.Receiver<R> {
  final T value;
  final long index;
  final Execution<R> execution;

  // The task writes these, and the caller reads them once the inbox has delivered the item.
  @Nullable R result;

  /** What the work threw, if the batch goes on after that. */
  @Nullable Exception exception;

  /** The work was not stopped, and either returned or threw {@link #exception}. */
  boolean completed;

  /** The links of the inbox, and of the caller's list of items in flight. */
  @Nullable Item<T, R> nextInInbox;

  @Nullable Item<T, R> older;
  @Nullable Item<T, R> newer;

  private final Consumer<Item<T, R>> inbox;
  private final Callable<? extends R> work;
  private final boolean keepsException;
  private boolean posted;

  Item(
      T value,
      long index,
      Executor executor,
      Callable<? extends R> work,
      boolean keepsException,
      Consumer<Item<T, R>> inbox) {
    this.value = value;
    this.index = index;
    this.work = work;
    this.keepsException = keepsException;
    this.inbox = inbox;
    this.execution = new Execution<>(executor, this, /* alwaysRuns= */ false);
  }

  String name() {
    return "item " + index;
  }

  @Override
  @SuppressWarnings("NullAway") // Nobody reads the result of an item that has an exception.
  public R call() throws Exception {
    try {
      return work.call();
    } catch (Exception thrown) {
      if (!keepsException || execution.group().isCancelled()) {
        throw thrown;
      }
      exception = thrown;
      return null;
    }
  }

  @Override
  public void receive(Ending ending, @Nullable R returned) {
    if (!posted) {
      posted = true;
      completed = ending.outcome() == Outcome.SUCCEEDED;
      result = completed ? returned : null;
      inbox.accept(this);
    }
  }

  /** The caller then lets go of its results. */
  @Override
  public void inEmergency() {
    receive(Ending.CANCELLED, null);
  }
}
