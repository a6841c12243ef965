package dev.waitgroup.internal.threads;

/**
 * The pauses between the offers of one job. They come in rounds, and another round follows only if
 * a worker still lingered when the last one was spent.
 */
final class Backoff {
  private static final int PAUSES_PER_ROUND = 9;

  /** A lingering worker may be waiting for the very job that is on offer. */
  private static final int MAX_ROUNDS = 5;

  /** Tripled each time, so that a round's pauses just fill a second. */
  private static final long FIRST_PAUSE_NANOS = 100_000;

  private int rounds;
  private int pauses;
  private long pause;
  private long deadline;
  private boolean lingered;

  /**
   * Returns the nanoseconds until the next offer. Zero or less means that there is none.
   *
   * @param now the time, as of {@code System.nanoTime}
   * @param window the nanoseconds for which another offer could still end differently
   * @param lingers whether a worker runs listeners or dependents
   */
  long next(long now, long window, boolean lingers) {
    if (rounds == 0 || (isSpent(now) && rounds < MAX_ROUNDS && (lingered || lingers))) {
      rounds++;
      pauses = 0;
      deadline = now + window;
    }
    lingered = lingers;
    if (isSpent(now)) {
      return 0;
    }
    pause = pauses++ == 0 ? FIRST_PAUSE_NANOS : pause * 3;
    return Math.min(pause, Math.min(window, deadline - now));
  }

  boolean hadEveryRound() {
    return rounds == MAX_ROUNDS;
  }

  private boolean isSpent(long now) {
    return pauses == PAUSES_PER_ROUND || deadline - now <= 0;
  }
}
