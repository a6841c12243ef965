package dev.waitgroup.internal.waiting;

import dev.waitgroup.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * The count and the ticket counter, packed in one word so that the instruction that reaches zero
 * also learns who was waiting.
 *
 * <p>A waiter draws the next ticket, and can do so only while the count is positive. Tickets never
 * reset, so a zero is fully described by the last ticket drawn before it.
 *
 * <p>Steps of one are a blind fetch-and-add and may push the raw count out of range. The count that
 * callers see is the raw one clamped to {@code 0..LIMIT}, so such a step changes nothing; it is
 * then redone as a checked CAS, which also puts the word back in range. The overshoot is at most
 * the number of threads, far below the 2^30 of room on each side.
 *
 * <p>This is a superclass rather than a field so that a group is a single 40-byte object.
 */
abstract class StateWord {
  /**
   * The highest count.
   *
   * @hidden
   */
  protected static final int LIMIT = 1 << 30;

  /**
   * Drawn tickets start at one.
   *
   * @hidden
   */
  protected static final long NO_TICKET = 0;

  private static final long ONE = 1L << 32;
  private static final long LOW_HALF = ONE - 1;
  private static final int ERA_SHIFT = 30;

  private static final VarHandle WORD = Handles.field(MethodHandles.lookup(), "word", long.class);
  private static final VarHandle ERA = Handles.field(MethodHandles.lookup(), "era", int.class);

  /*
   * bits 63..32  raw count, signed
   * bits 31..0   low half of the last ticket drawn; zero only before the first, as a wrap skips it
   *
   * Every write is a volatile read-modify-write. That chains each done() to the one that reaches
   * zero, which is what makes a task's writes visible to the waiters.
   */
  private volatile long word;

  /** A recent ticket divided by 2^30: the reference point from which tickets are widened. */
  private volatile int era;

  StateWord(int count, long lastTicket) {
    // Plain writes: as with any object, whoever shares the group has to publish it safely.
    WORD.set(this, pack(count, lastTicket));
    ERA.set(this, eraOf(lastTicket));
  }

  /** Called by the thread that took the count to zero, with the last ticket drawn before that. */
  abstract void reachedZero(long lastTicket);

  /**
   * Reads the count, clamped to its range.
   *
   * @hidden
   */
  protected final int currentCount() {
    return countOf(word);
  }

  /**
   * Adds one, in a single instruction.
   *
   * @hidden
   */
  protected final void increment() {
    int before = rawCountOf((long) WORD.getAndAdd(this, ONE));
    if (before < 0 || before >= LIMIT) {
      addChecked(1);
    }
  }

  /**
   * Takes one away, in a single instruction.
   *
   * @hidden
   */
  protected final void decrement() {
    long seen = (long) WORD.getAndAdd(this, -ONE);
    int before = rawCountOf(seen);
    if (before == 1) {
      // Until somebody has waited, a zero reads nothing more from this contended cache line.
      if (hasTickets(seen)) {
        reachedZero(ticketOf(seen));
      }
    } else if (before <= 0 || before > LIMIT) {
      addChecked(-1);
    }
  }

  /**
   * Adds any delta with a CAS, or throws.
   *
   * @hidden
   */
  protected final void addChecked(int delta) {
    while (true) {
      long seen = word;
      int before = countOf(seen);
      long after = (long) before + delta;
      boolean valid = after >= 0 && after <= LIMIT;
      // A refused call writes too, to undo any overshoot.
      if (!WORD.compareAndSet(this, seen, pack(valid ? (int) after : before, seen))) {
        continue;
      }
      if (!valid) {
        String bound = after < 0 ? "go below zero" : "exceed " + LIMIT;
        throw new IllegalStateException(
            "count would " + bound + ": count " + before + ", delta " + delta);
      }
      if (before > 0 && after == 0) {
        reachedZero(ticketOf(seen));
      }
      return;
    }
  }

  /** Returns the next ticket, or {@link #NO_TICKET} if the count is zero. */
  final long drawTicket() {
    while (true) {
      long seen = word;
      if (rawCountOf(seen) <= 0) {
        return NO_TICKET;
      }
      long drawn = pack(rawCountOf(seen), hasTickets(seen + 1) ? seen + 1 : seen + 2);
      if (WORD.compareAndSet(this, seen, drawn)) {
        long ticket = ticketOf(drawn);
        if (eraOf(ticket) > era) {
          era = eraOf(ticket);
        }
        return ticket;
      }
    }
  }

  /**
   * Widens the word's 32 ticket bits to the nearest full ticket. The era trails the newest ticket
   * by about 2^30 at most, so this is exact for any word read fewer than 2^30 tickets ago. Waiters
   * keep the wide form and may therefore grow as old as they like.
   */
  private long ticketOf(long word) {
    long reference = (long) era << ERA_SHIFT;
    int distance = (int) word - (int) reference;
    return reference + distance;
  }

  private static boolean hasTickets(long word) {
    return (word & LOW_HALF) != 0;
  }

  private static int eraOf(long ticket) {
    return (int) (ticket >>> ERA_SHIFT);
  }

  private static int rawCountOf(long word) {
    return (int) (word >> 32);
  }

  private static int countOf(long word) {
    return Math.max(0, Math.min(rawCountOf(word), LIMIT));
  }

  private static long pack(int rawCount, long ticket) {
    return ((long) rawCount << 32) | (ticket & LOW_HALF);
  }
}
