package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.internal.limiting.Slot;
import dev.waitgroup.internal.threads.Headroom;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The end of a {@link Submission}: it has the ending decided, delivers the result, and then sees
 * the task out, also when the heap is full.
 */
abstract class Finisher<T extends @Nullable Object> extends Driver {
  /** Where a task's result goes. */
  interface Receiver<T extends @Nullable Object> {
    /** Called before the task stops counting. It may come again after a failure or a full heap. */
    void receive(Ending ending, @Nullable T result);

    /** The task is lost, and there is no memory or stack to say more yet. This must need none. */
    default void inEmergency() {}

    /**
     * This thread will deliver the result, after other people's code. This must need no memory.
     *
     * @param ending null if {@link #afterStop} will decide it
     */
    default void expect(@Nullable Ending ending) {}
  }

  private @Nullable Receiver<T> receiver;

  /** Comes before admission, which publishes it. */
  final void deliverTo(@Nullable Receiver<T> receiver) {
    this.receiver = receiver;
  }

  final boolean hasFuture() {
    return receiver instanceof CompletableFuture;
  }

  final void expect(@Nullable Ending ending) {
    requireNonNull(receiver).expect(ending);
  }

  /** Says whether the work has been asked to stop. */
  abstract boolean isAsked();

  final void finishUnstarted() {
    finish(Ending.CANCELLED, null, null);
  }

  final void finishRefused(Throwable refusal) {
    Ending ending;
    try {
      ending = Ending.refused(refusal);
    } catch (VirtualMachineError error) {
      // The caller is told all the same.
      ending = Ending.CANCELLED;
    }
    finish(ending, null, null);
  }

  final void finish(@Nullable T result, @Nullable Throwable thrown) {
    finish(null, result, thrown);
  }

  /** Finishes work that returned, though another's interrupt may have cut it short. */
  final void finishInDoubt() {
    finish(null, isAsked() || group().isCancelled() ? null : Exit.cutShort());
  }

  private void finish(@Nullable Ending decided, @Nullable T result, @Nullable Throwable thrown) {
    try {
      Slot slot = task().slot;
      if (slot != null) {
        slot.ending();
      }
      for (int waits = 0; ; waits++) {
        try {
          deliver(decided != null ? decided : judge(thrown), result);
          return;
        } catch (VirtualMachineError error) {
          if (thrown == null) {
            thrown = error;
          }
          group().failInEmergency(task().name, thrown);
          if (receiver != null) {
            receiver.inEmergency();
          }
          Headroom.awaitHeap(error, waits);
        }
      }
    } finally {
      leave();
    }
  }

  private Ending judge(@Nullable Throwable thrown) {
    return Exit.judge(group(), task(), thrown, isAsked() || group().isCancelled());
  }

  private void deliver(Ending ending, @Nullable T result) {
    // Whoever hears of the end may submit the next task at once, and must find room for it.
    quitBounds();
    Ending standing;
    if (Exit.failsGroup(group(), ending) && (hasFuture() || task().slot != null)) {
      standing = conclude(ending, () -> cancelSiblings(ending));
    } else {
      standing = conclude(ending, null);
      if (hasFuture()) {
        releaseAhead();
      }
    }
    if (receiver != null) {
      receiver.receive(standing, result);
    }
  }

  private void cancelSiblings(Ending failed) {
    Runnable complete = null;
    if (hasFuture()) {
      expect(failed);
      complete = () -> requireNonNull(receiver).receive(failed, null);
    }
    group().cancelFor(this::releaseAhead, complete);
  }

  /** The dependents of futures are no part of the task, and must not hold its slot. */
  final void releaseAhead() {
    Slot slot = task().slot;
    if (slot != null) {
      beforeDependents(slot);
      slot.releaseAhead(
          group().isCancelled()
              || (receiver instanceof CompletableFuture<?> future
                  && future.getNumberOfDependents() > 0));
    }
  }

  /** The slot is about to be freed, though this thread has more to run. It may come twice. */
  void beforeDependents(Slot slot) {}

  /** The last step, which must close the task whatever happens. */
  void leave() {
    close();
  }
}
