package dev.waitgroup.reactor;

/**
 * Counts the tracked sources that one thread subscribes to inside one another. A recursion of them
 * must overflow the stack before it counts one, and not in the middle of ending one.
 */
final class Nesting {
  private static final int DEEP = 8;

  /** Some tens of kilobytes, which is more than an ending takes. */
  private static final int PROBE_FRAMES = 2_500;

  // A JDK type, so that a pooled thread does not pin this library's class loader.
  private static final ThreadLocal<int[]> DEPTH = ThreadLocal.withInitial(() -> new int[1]);

  private Nesting() {}

  /** Returns this thread's depth, which the caller lowers again when its subscribe has returned. */
  static int[] enter() {
    int[] depth = DEPTH.get();
    if (depth[0] >= DEEP) {
      var unused = probe(PROBE_FRAMES);
    }
    depth[0]++;
    return depth;
  }

  private static long probe(long frames) {
    return frames == 0 ? 0 : probe(frames - 1) * 31 + frames;
  }
}
