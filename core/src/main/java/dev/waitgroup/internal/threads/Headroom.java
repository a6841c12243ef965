package dev.waitgroup.internal.threads;

import java.util.concurrent.locks.LockSupport;

/** Ending a task takes some stack and some heap, also when the task has died for want of them. */
public final class Headroom {
  /** About 40 KB once compiled. */
  private static final int PROBE_FRAMES = 400;

  private static final int MAX_WAITS = 200;
  private static final long WAIT_NANOS = 10_000_000;

  private Headroom() {}

  /** Overflows the stack now, before a task is counted, if it would otherwise as that task ends. */
  public static void requireStack() {
    if (ThreadRun.mayBeRecursing()) {
      var unused = probe(PROBE_FRAMES, 1, 2, 3, 4, 5, 6, 7, 8);
    }
  }

  /** Gives other threads a moment to free memory. Throws the error if that is no use. */
  public static void awaitHeap(Error error, int waitsSoFar) {
    if (!(error instanceof OutOfMemoryError) || waitsSoFar >= MAX_WAITS) {
      throw error;
    }
    LockSupport.parkNanos(WAIT_NANOS);
  }

  /** The values outlive the call, so that each frame has to hold them. */
  private static long probe(
      int frames, long a, long b, long c, long d, long e, long f, long g, long h) {
    if (frames == 0) {
      return a;
    }
    long below = probe(frames - 1, b, c, d, e, f, g, h, a + 1);
    return (((below * a + b) * c + d) * e + f) * g + h;
  }
}
