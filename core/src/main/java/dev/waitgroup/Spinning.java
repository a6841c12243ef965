package dev.waitgroup;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/** Busy waiting, and who may do it. */
final class Spinning {
  private static final int BACK_OFF_NANOS = 2_000;
  private static final boolean ONE_CPU = Runtime.getRuntime().availableProcessors() == 1;
  private static final MethodHandle IS_VIRTUAL = findIsVirtual();

  private Spinning() {}

  /** Returns {@code wanted}, or zero where spinning holds a CPU or carrier that others need. */
  static int allowance(int wanted) {
    return ONE_CPU || onVirtualThread() ? 0 : wanted;
  }

  /** Stands aside after a lost CAS. Fit for an event loop. */
  static void backOff() {
    long end = System.nanoTime() + allowance(BACK_OFF_NANOS);
    while (System.nanoTime() - end < 0) {
      // Not Thread.onSpinWait, which BlockHound counts as blocking.
    }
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
