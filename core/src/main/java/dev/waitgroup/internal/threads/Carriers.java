package dev.waitgroup.internal.threads;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The process's ways to carry thread-locals from the thread that makes a job to the one that runs
 * it.
 */
public final class Carriers {
  /** One registration. The same carrier may have several. */
  private static final class Entry {
    final UnaryOperator<Runnable> carrier;

    Entry(UnaryOperator<Runnable> carrier) {
      this.carrier = carrier;
    }
  }

  private static final List<Entry> ALL = new CopyOnWriteArrayList<>();

  private Carriers() {}

  /** Returns the step that removes the carrier again. */
  public static Runnable add(UnaryOperator<Runnable> carrier) {
    Entry entry = new Entry(carrier);
    ALL.add(entry);
    return () -> ALL.remove(entry);
  }

  public static boolean isEmpty() {
    return ALL.isEmpty();
  }

  /**
   * Captures this thread's context, and throws what a carrier throws. The result runs the job once
   * at most, on its own thread and before it returns. It throws if the carriers did not let it.
   */
  public static Runnable carry(Runnable job) {
    if (ALL.isEmpty()) {
      return job;
    }
    AtomicReference<@Nullable Thread> due = new AtomicReference<>();
    Runnable wrapped =
        () -> {
          if (due.compareAndSet(Thread.currentThread(), null)) {
            job.run();
          }
        };
    for (Entry entry : ALL) {
      wrapped = requireNonNull(entry.carrier.apply(wrapped), "a context carrier returned null");
    }
    Runnable carried = wrapped;
    return () -> {
      due.set(Thread.currentThread());
      boolean skipped;
      try {
        carried.run();
      } finally {
        skipped = due.getAndSet(null) != null;
      }
      if (skipped) {
        throw new IllegalStateException("a context carrier did not run its job");
      }
    };
  }
}
