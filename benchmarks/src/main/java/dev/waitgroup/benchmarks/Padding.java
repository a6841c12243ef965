package dev.waitgroup.benchmarks;

import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;

/** Keeps objects that different threads write off one another's cache lines. */
final class Padding {
  /** Written so that the compiler cannot drop the allocations. */
  static volatile long[] last = {};

  private Padding() {}

  /**
   * Allocates with a gap on each side, which lasts until the collector moves the object. The gap
   * varies, so that no one way of lying across cache lines decides a figure.
   */
  static <T> T around(Supplier<T> constructor) {
    last = new long[ThreadLocalRandom.current().nextInt(32, 48)];
    T made = constructor.get();
    last = new long[32];
    return made;
  }
}
