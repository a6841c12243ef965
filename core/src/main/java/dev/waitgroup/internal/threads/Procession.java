package dev.waitgroup.internal.threads;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Steps that one thread takes in order, though a step may wait for a future that a later one
 * completes. If the thread stays blocked on a future for a second, another thread joins in and
 * takes the steps after it. A thread that is slow in any other way is left alone.
 */
public abstract class Procession {
  /** How many looks make a second. */
  private static final int PATIENCE = 100;

  private final AtomicInteger next = new AtomicInteger();
  private final int length;

  /** The thread that took the latest step. */
  private volatile @Nullable Thread walker;

  /** A helper keeps the JVM alive if the first thread would have. */
  private boolean daemon;

  protected Procession(int length) {
    this.length = length;
  }

  /** Must not throw. */
  protected abstract void take(int step);

  /** Comes before {@link #walk}, and covers whatever the thread does in between. */
  protected final void watch() {
    walker = Thread.currentThread();
    daemon = Thread.currentThread().isDaemon();
    lookLater(0, 0);
  }

  /** Returns when every step has been begun, and this thread's own have ended. */
  protected final void walk() {
    for (int step = next.getAndIncrement(); step < length; step = next.getAndIncrement()) {
      walker = Thread.currentThread();
      take(step);
    }
  }

  private void lookLater(int seen, int looks) {
    try {
      Aside.timer.accept(() -> look(seen, looks));
    } catch (VirtualMachineError noRoom) {
      // The steps matter more than the watch.
    }
  }

  private void look(int seenBefore, int looksBefore) {
    int seen = next.get();
    if (seen >= length) {
      return;
    }
    int looks = seen == seenBefore && isOnAFuture(walker) ? looksBefore + 1 : 0;
    lookLater(seen, looks % PATIENCE);
    if (looks == PATIENCE) {
      LibraryThread.create("waitgroup-stopper", daemon, this::walk).start();
    }
  }

  private static boolean isOnAFuture(@Nullable Thread thread) {
    Object blocker = thread == null ? null : LockSupport.getBlocker(thread);
    return blocker != null && blocker.getClass().getNestHost() == CompletableFuture.class;
  }
}
