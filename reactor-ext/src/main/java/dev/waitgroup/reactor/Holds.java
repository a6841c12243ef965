package dev.waitgroup.reactor;

import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;

/**
 * What keeps a tracked subscription counted, and who ended it. The subscription itself is one hold,
 * and each call through it that is under way is another.
 *
 * <ol>
 *   <li>One CAS decides the ending, and its winner drops the subscription's hold.
 *   <li>No hold is taken after the last has been dropped. So whoever drops the last is alone with
 *       the subscriber, and may signal it without overlapping an {@code onNext}.
 * </ol>
 */
abstract class Holds {
  static final int NOT_YET = 0;
  static final int BY_SOURCE = 1;
  static final int BY_SUBSCRIBER = 2;
  static final int BY_GROUP = 3;
  static final int BY_EXCEPTION = 4;

  private static final int ENDING_MASK = 7;
  private static final int ARRIVED = 8;
  private static final int ONE_HOLD = 16;

  private static final AtomicIntegerFieldUpdater<Holds> WORD =
      AtomicIntegerFieldUpdater.newUpdater(Holds.class, "word");

  /*
   * bits 31..4  holds, less the two that it starts with: its own, and that of the call to subscribe
   * bit      3  set by the first of the two steps that a waiting source needs
   * bits  2..0  ending
   */
  private volatile int word;

  /** Called once, by whoever dropped the last hold. */
  abstract void released();

  final int ending() {
    return word & ENDING_MASK;
  }

  /** Returns true for the one caller that ends the subscription. */
  final boolean tryEnd(int ending) {
    return tryEnd(ending, 0);
  }

  /** Saves a step for a caller whose own hold keeps the subscription counted. */
  final boolean tryEndAndDrop(int ending) {
    return tryEnd(ending, ONE_HOLD);
  }

  private boolean tryEnd(int ending, int dropped) {
    for (int seen = word; (seen & ENDING_MASK) == NOT_YET; seen = word) {
      if (WORD.compareAndSet(this, seen, (seen | ending) - dropped)) {
        return true;
      }
    }
    return false;
  }

  /** Of two calls, returns true for the later. */
  final boolean arriveSecond() {
    return (WORD.getAndUpdate(this, seen -> seen | ARRIVED) & ARRIVED) != 0;
  }

  final boolean tryHold() {
    for (int seen = word; holdsOf(seen) > 0; seen = word) {
      if (WORD.compareAndSet(this, seen, seen + ONE_HOLD)) {
        return true;
      }
    }
    return false;
  }

  final void drop() {
    if (holdsOf(WORD.addAndGet(this, -ONE_HOLD)) == 0) {
      released();
    }
  }

  private static int holdsOf(int word) {
    return (word >> 4) + 2;
  }
}
