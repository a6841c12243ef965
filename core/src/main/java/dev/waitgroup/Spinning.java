package dev.waitgroup;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;

/** Decides whether a thread may spin at all. */
final class Spinning {
  private static final boolean ONE_CPU = Runtime.getRuntime().availableProcessors() == 1;
  private static final MethodHandle IS_VIRTUAL = findIsVirtual();

  private Spinning() {}

  /** Returns {@code wanted}, or zero where spinning holds a CPU or carrier that others need. */
  static int allowance(int wanted) {
    return ONE_CPU || onVirtualThread() ? 0 : wanted;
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
