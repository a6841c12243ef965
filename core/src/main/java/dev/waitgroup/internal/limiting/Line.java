package dev.waitgroup.internal.limiting;

import java.util.Iterator;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * A queue whose entries may stop waiting at any time. They are dropped when they reach the front,
 * or by a sweep once half of the queue is such, so leaving is amortised O(1).
 */
final class Line<E extends Line.Entry> {
  interface Entry {
    /** True when it joins. Once false, false for ever. */
    boolean isWaiting();
  }

  private final Queue<E> queue = new ConcurrentLinkedQueue<>();

  /** How many entries may desert before the next sweep. Only an estimate, so writes may race. */
  private final AtomicInteger credit = new AtomicInteger();

  void add(E entry) {
    queue.add(entry);
  }

  /** May be false though nobody waits. */
  boolean isEmpty() {
    return queue.isEmpty();
  }

  /** Returns the oldest entry that waits, which stays in line for as long as it does. */
  @Nullable E first() {
    for (Iterator<E> entries = queue.iterator(); entries.hasNext(); entries.remove()) {
      E entry = entries.next();
      if (entry.isWaiting()) {
        return entry;
      }
    }
    // Whoever earned the credit has gone.
    if (credit.get() > 0) {
      credit.set(0);
    }
    return null;
  }

  /** Accounts for an entry that stopped waiting before its turn. */
  void deserted() {
    if (credit.getAndDecrement() <= 0) {
      queue.removeIf(entry -> !entry.isWaiting());
      credit.set(queue.size() / 2);
    }
  }
}
