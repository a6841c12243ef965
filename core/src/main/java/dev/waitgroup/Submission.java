package dev.waitgroup;

import dev.waitgroup.internal.Handles;
import dev.waitgroup.internal.limiting.Slot;
import dev.waitgroup.internal.threads.CarriedErrand;
import dev.waitgroup.internal.threads.Errand;
import dev.waitgroup.internal.threads.Headroom;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Work that the core itself starts, on an executor or as a stage. One CAS decides whether it begins
 * or is dropped, and its winner is the one who calls {@link #finish}.
 */
abstract class Submission<T extends @Nullable Object> extends Finisher<T> {
  private static final VarHandle WORK =
      Handles.field(MethodHandles.lookup(), "work", Callable.class);
  private static final VarHandle REQUESTS =
      Handles.field(MethodHandles.lookup(), "requests", int.class);

  private static final int TO_STOP = 1;
  private static final int TO_INTERRUPT = 2;
  private static final int STOP_FOLLOWED_UP = 4;

  /** Null once it has begun or been dropped, so that an executor that holds on does not keep it. */
  private volatile @Nullable Callable<?> work;

  /** What has been asked of the work. Bits are only set, so a mild request undoes no firm one. */
  private volatile int requests;

  /** Passes from {@link #stop} to {@link #afterStop}. */
  private boolean droppedByGroup;

  Submission(Callable<?> work) {
    // Plain write: admission publishes it.
    WORK.set(this, work);
  }

  // Starting.

  /** Admits the task, and begins it or leaves it waiting for a slot. */
  final void launch(Admission admission, String name, @Nullable Receiver<T> receiver) {
    deliverTo(receiver);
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
    Errand start;
    try {
      start = new Start();
    } catch (Throwable thrown) {
      captureFailed(thrown);
      return;
    }
    taker.accept(start);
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

  @Override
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
          expect(null);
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

  @Override
  void freeSlotIfEnded() {
    if (droppedByGroup) {
      releaseAhead();
    }
  }

  private final class Start extends CarriedErrand {
    Start() {
      super(Submission.this::startLater);
    }

    @Override
    protected void failed(Throwable thrown) {
      startFailed(thrown);
    }

    @Override
    public boolean isStart() {
      return true;
    }

    @Override
    public void runWithoutThread(Throwable cause) {
      failUnstarted(cause);
    }
  }
}
