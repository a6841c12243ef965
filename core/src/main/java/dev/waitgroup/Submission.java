package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.internal.Handles;
import dev.waitgroup.internal.limiting.Slot;
import dev.waitgroup.internal.threads.Carriers;
import dev.waitgroup.internal.threads.Errand;
import dev.waitgroup.internal.threads.Headroom;
import dev.waitgroup.internal.threads.Starter;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Work that the core itself starts, on an executor or as a stage. One CAS decides whether it begins
 * or is dropped, and its winner is the one who calls {@link #finish}.
 */
abstract class Submission<T extends @Nullable Object> extends Driver {
  private static final VarHandle WORK =
      Handles.field(MethodHandles.lookup(), "work", Callable.class);
  private static final VarHandle REQUESTS =
      Handles.field(MethodHandles.lookup(), "requests", int.class);

  private static final int TO_STOP = 1;
  private static final int TO_INTERRUPT = 2;
  private static final int STOP_FOLLOWED_UP = 4;

  /** Where a task's result goes. */
  interface Receiver<T extends @Nullable Object> {
    /** Called before the task stops counting. It comes again only if it ran out of memory. */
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

  /** Null once it has begun or been dropped, so that an executor that holds on does not keep it. */
  private volatile @Nullable Callable<?> work;

  /** What has been asked of the work. Bits are only set, so a mild request undoes no firm one. */
  private volatile int requests;

  private @Nullable Receiver<T> receiver;

  /** Passes from {@link #stop} to {@link #afterStop}. */
  private boolean droppedByGroup;

  Submission(Callable<?> work) {
    // Plain write: admission publishes it.
    WORK.set(this, work);
  }

  // Starting.

  /** Admits the task, and begins it or leaves it waiting for a slot. */
  final void launch(Admission admission, String name, @Nullable Receiver<T> receiver) {
    this.receiver = receiver;
    Headroom.requireStack();
    try {
      enrol(admission, name, Slot.Kind.STARTED);
      Slot slot = task().slot;
      if (slot == null || slot.tryTake()) {
        startAtOnce();
      } else {
        defer(slot::waitInLine);
      }
    } catch (VirtualMachineError error) {
      if (isCounted() && drop()) {
        finishRefused(error);
      }
      throw error;
    }
  }

  /** Captures the submitter's context, and gives the start to whoever will make it. */
  final void defer(Consumer<Errand> taker) {
    Runnable carried;
    try {
      carried = Carriers.carry(this::startLater);
    } catch (Throwable thrown) {
      captureFailed(thrown);
      return;
    }
    taker.accept(
        new Errand() {
          @Override
          public void run() {
            try {
              carried.run();
            } catch (Throwable thrown) {
              // The carrier may not have restored what it found.
              Starter.spoilThisThread();
              startFailed(thrown);
            }
          }

          @Override
          public boolean isStart() {
            return true;
          }

          @Override
          public void runWithoutThread(Throwable cause) {
            failUnstarted(cause);
          }
        });
  }

  /** Begins work that did not have to wait, inside the submitter's call. */
  abstract void startAtOnce();

  /** Begins work that waited. This deals with a failure itself, while the context is in place. */
  abstract void startLater();

  /** A carrier threw, inside the submitter's call. */
  void captureFailed(Throwable thrown) {
    failUnstarted(thrown);
  }

  /** Something threw or stood in the way, before or after the work began. */
  void startFailed(Throwable thrown) {
    if (!failUnstarted(thrown)) {
      failStarted(thrown);
    }
  }

  final boolean failUnstarted(Throwable thrown) {
    boolean dropped = drop();
    if (dropped) {
      finish(null, thrown);
    }
    return dropped;
  }

  /** The group does not stop a task that has an ending, so this does. */
  final void failStarted(Throwable thrown) {
    conclude(Ending.failed(thrown), null);
    stopRunning(true);
  }

  /** Tells the limit that newcomers can no longer overtake this work. */
  final void started() {
    Slot slot = task().slot;
    if (slot != null) {
      slot.started();
    }
  }

  /** Returns the work to the one caller that may run it, and otherwise null. */
  final @Nullable Callable<?> begin() {
    return (Callable<?>) WORK.getAndSet(this, (Callable<?>) null);
  }

  /** Returns true if the work now never begins, and the caller must finish the task. */
  final boolean drop() {
    return isUnstarted() && begin() != null;
  }

  final boolean isUnstarted() {
    return work != null;
  }

  // Stopping.

  /** Asks the work to stop, on behalf of its own handle. Returns what {@link #drop} does. */
  final boolean ask(boolean interrupt) {
    if (drop()) {
      return true;
    }
    stopRunning(interrupt);
    return false;
  }

  /** Asks work that has begun to stop. */
  final void stopRunning(boolean interrupt) {
    REQUESTS.getAndBitwiseOr(this, interrupt ? TO_STOP | TO_INTERRUPT : TO_STOP);
    passRequestOn();
  }

  /** The work calls this too once it can be reached, so one of the two sees the other. */
  abstract void passRequestOn();

  final boolean isAsked() {
    return (requests & TO_STOP) != 0;
  }

  final boolean isInterruptAsked() {
    return (requests & TO_INTERRUPT) != 0;
  }

  @Override
  void stop() {
    for (int waits = 0; ; waits++) {
      try {
        droppedByGroup = ask(true);
        if (completesAfterStop()) {
          requireNonNull(receiver).expect(null);
        }
        return;
      } catch (OutOfMemoryError error) {
        Headroom.awaitHeap(error, waits);
      }
    }
  }

  /** Only the first call counts, as a thread that blocks on the future comes early. */
  @Override
  final void afterStop() {
    int before = (int) REQUESTS.getAndBitwiseOr(this, STOP_FOLLOWED_UP);
    if ((before & STOP_FOLLOWED_UP) == 0) {
      followUpStop();
    }
  }

  void followUpStop() {
    if (droppedByGroup) {
      finishUnstarted();
    }
  }

  @Override
  boolean completesAfterStop() {
    return droppedByGroup && hasFuture();
  }

  final boolean hasFuture() {
    return receiver instanceof CompletableFuture;
  }

  // Ending.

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
          Ending ending =
              decided != null
                  ? decided
                  : Exit.judge(group(), task(), thrown, isAsked() || group().isCancelled());
          // Whoever hears of the end may submit the next task at once, and must find room for it.
          quitBounds();
          Ending standing =
              receiver instanceof CompletableFuture<?> future
                  ? concludeAndRelease(ending, future)
                  : conclude(ending, null);
          if (receiver != null) {
            receiver.receive(standing, result);
          }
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
      try {
        beforeRelease(task().slot != null && group().audience.hasListeners());
      } finally {
        try {
          close();
        } finally {
          afterClose();
        }
      }
    }
  }

  /** A failure runs the dependents of the other tasks first, and they may wait for this one. */
  private Ending concludeAndRelease(Ending ending, CompletableFuture<?> future) {
    if (!Exit.failsGroup(group(), ending)) {
      Ending standing = conclude(ending, null);
      releaseAhead(future);
      return standing;
    }
    requireNonNull(receiver).expect(ending);
    return conclude(ending, () -> group().cancelAround(() -> releaseAhead(future)));
  }

  /** A future's dependents are no part of the task, and must not hold its slot. */
  final void releaseAhead(CompletableFuture<?> future) {
    Slot slot = task().slot;
    if (slot != null) {
      beforeRelease(/* othersFollow= */ true);
      slot.releaseAhead(future.getNumberOfDependents() > 0 || group().isCancelled());
    }
  }

  /**
   * Comes before the slot is freed, perhaps more than once.
   *
   * @param othersFollow this thread has yet to run listeners or dependents
   */
  void beforeRelease(boolean othersFollow) {}

  void afterClose() {}
}
