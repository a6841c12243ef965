package dev.waitgroup.internal.waiting;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/**
 * Decides whether a blocking wait spins before it parks.
 *
 * <p>A spin pays when the zero comes soon from another core. It is wasted when the work is long or
 * is itself waiting for a core, and nothing tells these cases apart beforehand. So each thread goes
 * by its own record: a wasted spin doubles the number of waits that it sits out before the next
 * try, and one that pays halves it.
 */
final class Spinning {
  /** About what parking and being woken would cost. */
  static final long SPIN_NANOS = 20_000;

  /** Spreads a wasted spin over so many waits that it adds little to any of them. */
  private static final int LONGEST_REST = 255;

  private static final boolean ONE_CPU = Runtime.getRuntime().availableProcessors() == 1;
  private static final MethodHandle IS_VIRTUAL = findIsVirtual();

  // A JDK type, so that a pooled thread does not pin this library's class loader.
  private static final ThreadLocal<int[]> RECORD = ThreadLocal.withInitial(() -> new int[2]);
  private static final int REST = 0;
  private static final int REST_LEFT = 1;

  private Spinning() {}

  /** Returns how long the wait that this thread is beginning may spin, which may be not at all. */
  static long allowanceNanos() {
    if (holdsUpOthers()) {
      return 0;
    }
    int[] record = RECORD.get();
    if (record[REST_LEFT] > 0) {
      record[REST_LEFT]--;
      return 0;
    }
    return SPIN_NANOS;
  }

  static void paidOff() {
    RECORD.get()[REST] /= 2;
  }

  static void wasWasted() {
    int[] record = RECORD.get();
    record[REST] = Math.min(2 * record[REST] + 1, LONGEST_REST);
    record[REST_LEFT] = record[REST];
  }

  /** The only CPU, or a virtual thread's carrier, is needed by the very work that is awaited. */
  private static boolean holdsUpOthers() {
    return ONE_CPU || onVirtualThread();
  }

  private static boolean onVirtualThread() {
    try {
      return (boolean) IS_VIRTUAL.invokeExact(Thread.currentThread());
    } catch (Throwable e) {
      throw new LinkageError("Thread.isVirtual failed", e);
    }
  }

  private static MethodHandle findIsVirtual() {
    try {
      return MethodHandles.publicLookup()
          .findVirtual(Thread.class, "isVirtual", MethodType.methodType(boolean.class));
    } catch (ReflectiveOperationException beforeVirtualThreads) {
      return MethodHandles.dropArguments(
          MethodHandles.constant(boolean.class, false), 0, Thread.class);
    }
  }
}
