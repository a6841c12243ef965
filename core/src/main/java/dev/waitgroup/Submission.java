package dev.waitgroup;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;

/**
 * Work that the core itself starts, on an executor or as a stage. One CAS decides whether it begins
 * or is dropped, and its winner is the one who calls {@link #finish}.
 */
abstract class Submission<T extends @Nullable Object> extends TaskDriver {
  private static final VarHandle STATE =
      Handles.field(MethodHandles.lookup(), "state", Object.class);

  /** Where a task's result goes. */
  interface Receiver<T extends @Nullable Object> {
    /** Called once, before the task stops counting. */
    void receive(Ending ending, @Nullable T result);
  }

  /*
   * The Callable until the work begins, then what the subclass put in its place; null once over.
   * The work is held here alone, so that cancelling frees it even if an executor holds on.
   */
  private volatile @Nullable Object state;

  private volatile boolean asked;
  private @Nullable Receiver<T> receiver;

  /** Passes from {@link #stop} to {@link #afterStop}, on one thread. */
  private boolean droppedByGroup;

  Submission(Callable<?> work) {
    // Plain write: admission publishes it.
    STATE.set(this, work);
  }

  /** Admits the task, and begins it or leaves it waiting for a slot. */
  final void launch(TaskGroup tasks, String name, @Nullable Receiver<T> receiver) {
    this.receiver = receiver;
    admit(tasks, name);
    if (takeSlot()) {
      startAtOnce();
    }
  }

  /** Begins work that did not have to wait, inside the submitter's call. */
  abstract void startAtOnce();

  /** Asks work that has begun to stop. */
  abstract void stopRunning(boolean interrupt);

  /** Returns the work to the one caller that may run it, and otherwise null. */
  final @Nullable Callable<?> begin(Object running) {
    return state instanceof Callable<?> work && STATE.compareAndSet(this, work, running)
        ? work
        : null;
  }

  final @Nullable Object running() {
    return state;
  }

  /** Returns true if the work now never begins, and the caller must finish the task. */
  final boolean drop() {
    return state instanceof Callable<?> work && STATE.compareAndSet(this, work, null);
  }

  /** Asks the work to stop, on behalf of its own future. Returns what {@link #drop} does. */
  final boolean ask(boolean interrupt) {
    asked = true;
    if (drop()) {
      return true;
    }
    stopRunning(interrupt);
    return false;
  }

  @Override
  protected void stop() {
    droppedByGroup = ask(true);
  }

  @Override
  protected void afterStop() {
    if (droppedByGroup) {
      finishUnstarted();
    }
  }

  final void finishUnstarted() {
    finishAs(Ending.CANCELLED, null);
  }

  final void finish(@Nullable T result, @Nullable Throwable thrown) {
    finishAs(task().supervisor().judge(thrown, asked || isGroupCancelled()), result);
  }

  final void finishAs(Ending ending, @Nullable T result) {
    // A future that is kept must not keep the thread that ran its work.
    STATE.setRelease(this, null);
    try {
      Ending standing = conclude(ending, null);
      // Whoever hears of the result may submit the next task at once, and must find room for it.
      Slot slot = task().slot;
      if (slot != null) {
        slot.quitBounds();
      }
      if (receiver != null) {
        receiver.receive(standing, result);
      }
    } finally {
      end();
    }
  }
}
