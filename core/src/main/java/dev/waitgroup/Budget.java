package dev.waitgroup;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The slots of one limited view, and the line of those who wait for one. {@link Slot} is one task's
 * side of it.
 *
 * <ol>
 *   <li>A slot is counted as taken before anyone is given it, so the limit is never passed.
 *   <li>A newcomer takes a slot directly only while nobody waits, so the line is never jumped.
 *   <li>Whoever frees a slot or joins the line then calls {@link #grantNext}, and so at least one
 *       of the two sees the other. No slot stays free while someone waits.
 * </ol>
 */
final class Budget {
  static final int UNBOUNDED = Integer.MAX_VALUE;

  private static final long ONE_WAITING = 1L << 32;

  final int limit;
  final int bound;
  final @Nullable Budget outer;

  /** Fires when a newcomer would not have to wait. */
  final Signal vacant = new Signal();

  /*
   * bits 63..32  tasks waiting
   * bits 31..0   slots taken
   */
  private final AtomicLong state = new AtomicLong();

  private final Queue<Slot> line = new ConcurrentLinkedQueue<>();

  /** Tasks that run or wait. Kept only if the line is bounded. */
  private final AtomicLong members = new AtomicLong();

  /** Tasks that left the line since it was last swept. Only an estimate, so writes may race. */
  private final AtomicInteger deserters = new AtomicInteger();

  Budget(int limit, int bound, @Nullable Budget outer) {
    this.limit = requireLimit(limit);
    if (bound < 0) {
      throw new IllegalArgumentException("waiting must not be negative: " + bound);
    }
    this.bound = bound;
    this.outer = outer;
  }

  static int requireLimit(int limit) {
    if (limit < 1) {
      throw new IllegalArgumentException("the limit must be at least 1: " + limit);
    }
    return limit;
  }

  boolean tryJoin() {
    long room = (long) limit + bound;
    return bound == UNBOUNDED || members.getAndUpdate(n -> Math.min(n + 1, room)) < room;
  }

  void quit() {
    if (bound != UNBOUNDED) {
      members.decrementAndGet();
    }
  }

  boolean isVacant() {
    return isVacant(state.get());
  }

  boolean tryTake() {
    for (long seen = state.get(); isVacant(seen); seen = state.get()) {
      if (state.compareAndSet(seen, seen + 1)) {
        return true;
      }
    }
    return false;
  }

  void giveBack() {
    state.decrementAndGet();
  }

  /** Comes before the slot shows as waiting, so that the count never goes below zero. */
  void countWaiting() {
    state.addAndGet(ONE_WAITING);
  }

  void lineUp(Slot slot) {
    line.add(slot);
  }

  /** Accounts for a task that has stopped waiting. The line is swept once half of it is such. */
  void deserted() {
    int waiting = waitingOf(state.addAndGet(-ONE_WAITING));
    if (deserters.incrementAndGet() > waiting) {
      deserters.set(0);
      line.removeIf(slot -> !slot.isWaiting());
    }
  }

  /** Gives a free slot to the first in line and returns it, or returns null. Runs nobody's code. */
  @Nullable Slot grantNext() {
    for (long seen = state.get(); takenOf(seen) < limit && !line.isEmpty(); seen = state.get()) {
      if (state.compareAndSet(seen, seen + 1)) {
        Slot first = line.poll();
        if (first != null && first.tryGrant()) {
          state.addAndGet(-ONE_WAITING);
          return first;
        }
        giveBack();
      }
    }
    return null;
  }

  void signalIfVacant() {
    if (vacant.isAwaited() && isVacant()) {
      vacant.fire();
    }
  }

  private boolean isVacant(long state) {
    return waitingOf(state) == 0 && takenOf(state) < limit;
  }

  private static int waitingOf(long state) {
    return (int) (state >>> 32);
  }

  private static int takenOf(long state) {
    return (int) state;
  }
}
