package dev.waitgroup.internal.threads;

import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Steps that one thread takes in order, though a step may wait for a later one. If the thread stays
 * parked in a step from one look to the next, another thread joins in and takes the steps after it.
 * A thread that is only slow is left alone.
 */
public abstract class Procession {

  private final AtomicInteger next = new AtomicInteger();
  private final int length;

  /** The thread that took the latest step. */
  private volatile @Nullable Thread walker;

  protected Procession(int length) {
    this.length = length;
  }

  /** Must not throw. */
  protected abstract void take(int step);

  /** Comes before {@link #walk}, and covers whatever the thread does in between. */
  protected final void watch() {
    walker = Thread.currentThread();
    lookLater(0);
  }

  /** Returns when every step has been begun, and this thread's own have ended. */
  protected final void walk() {
    for (int step = next.getAndIncrement(); step < length; step = next.getAndIncrement()) {
      walker = Thread.currentThread();

      take(step);
    }
  }

  private void lookLater(int seen) {
    try {
      Aside.timer.accept(() -> look(seen));
    } catch (VirtualMachineError noRoom) {
      // The steps matter more than the watch.
    }
  }

  private void look(int seenBefore) {
    int seen = next.get();
    if (seen < length) {
      lookLater(seen);
      if (seen == seenBefore && isParked(walker)) {
        walk();
      }
    }
  }

  private static boolean isParked(@Nullable Thread thread) {
    Thread.State state = thread == null ? null : thread.getState();
    return state == Thread.State.WAITING || state == Thread.State.TIMED_WAITING;
  }
}
