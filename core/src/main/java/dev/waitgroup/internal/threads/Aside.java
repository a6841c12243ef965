package dev.waitgroup.internal.threads;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/**
 * The times when a {@link Starter}'s thread runs code that is no part of a start, such as the
 * stages that depend on a future. That code may block, even for the next errand. So if one such
 * time lasts from one look to the next, the thread is relieved of the baton.
 */
final class Aside {
  private static final long LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(10);
  private static final long NONE = 0;

  /** Checks replace this, as a model checker must schedule every thread itself. */
  @SuppressWarnings("NonFinalStaticField")
  static Consumer<Runnable> timer =
      look -> {
        var unused = Deadlines.after(LOOK_NANOS, look);
      };

  /** The number of the present time aside. Whoever takes it back to {@code NONE} has the baton. */
  private final AtomicLong present = new AtomicLong(NONE);

  private final AtomicBoolean watched = new AtomicBoolean();
  private final Runnable relief;

  /** Only the holder of the baton uses this. */
  private long count;

  /** {@code relief} is given the baton. */
  Aside(Runnable relief) {
    this.relief = relief;
  }

  /** Returns what {@link #end} needs. */
  long begin() {
    present.set(++count);
    return count;
  }

  /** Returns false if the thread has been relieved. */
  boolean end(long begun) {
    return begun == NONE || present.compareAndSet(begun, NONE);
  }

  /** Makes sure that someone will look, if the thread is aside. */
  void watch() {
    long seen = present.get();
    if (seen != NONE && !watched.get() && watched.compareAndSet(false, true)) {
      try {
        timer.accept(() -> look(seen));
      } catch (OutOfMemoryError noThread) {
        // The next wake tries again.
        watched.set(false);
      }
    }
  }

  private void look(long seenBefore) {
    watched.set(false);
    if (present.compareAndSet(seenBefore, NONE)) {
      relief.run();
    } else {
      watch();
    }
  }
}
