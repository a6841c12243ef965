package dev.waitgroup.internal.threads;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Steps that one thread takes in order, though a step may wait for a future that a later one
 * completes. If the thread stays blocked on a future for a second, a helper joins in and takes the
 * steps after it. A thread that is slow in any other way is left alone, as it may hold a lock that
 * those steps need.
 */
public abstract class Procession {
  /** How many looks make a second. */
  private static final int PATIENCE = 100;

  /** Once one step has waited in vain, so may each of the rest. */
  private static final int LATER_PATIENCE = 2;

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
    lookLater(0, 0, PATIENCE);
  }

  /** Returns when every step has been begun, and this thread's own have ended. */
  protected final void walk() {
    for (int step = next.getAndIncrement(); step < length; step = next.getAndIncrement()) {
      walker = Thread.currentThread();
      take(step);
    }
  }

  private void lookLater(int seen, int looks, int patience) {
    try {
      Aside.timer.accept(() -> look(seen, looks, patience));
    } catch (VirtualMachineError noRoom) {
      // The steps matter more than the watch.
    }
  }

  private void look(int seenBefore, int looksBefore, int patience) {
    int seen = next.get();
    if (seen >= length) {
      return;
    }
    int looks = seen == seenBefore && isOnAFuture(requireNonNull(walker)) ? looksBefore + 1 : 0;
    if (looks < patience) {
      lookLater(seen, looks, patience);
    } else {
      lookLater(seen, 0, LATER_PATIENCE);
      LibraryThread.create("waitgroup-stopper", daemon, this::walk).start();
    }
  }

  private static boolean isOnAFuture(Thread thread) {
    Object blocker = LockSupport.getBlocker(thread);
    return blocker != null && blocker.getClass().getNestHost() == CompletableFuture.class;
  }
}
