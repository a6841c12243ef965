package dev.waitgroup.internal.threads;

import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;

/**
 * Tries an executor again whose refusal may only mean that a worker is not back yet. A task ends,
 * and frees its slot, a moment before its worker can take another job.
 *
 * <p>One instance serves one limit or batch. Executors are known by their identity hash, so that
 * none is kept alive.
 */
public final class Retries {
  /** A refusal that can say that no worker's return will change it. */
  public interface Refusal {
    boolean isFinal();
  }

  private static final int WINDOW_MILLIS = 1_000;
  private static final int MAX_GIVEN_UP = 64;

  private static final long NEVER = -1;
  private static final long EPOCH = System.nanoTime();

  /*
   * The last end of a worker on each executor, for a limit or batch that follows another at once.
   *
   * bits 63..32  the executor's hash
   * bits 31..0   milliseconds, wrapping
   */
  private static final AtomicLongArray LAST_ENDS = new AtomicLongArray(256);

  /** The last end of one of our own workers. A method reference is a new executor each time. */
  private volatile long lastEnd = NEVER;

  /** Our workers whose task is over, but which have yet to run its listeners or dependents. */
  private final AtomicInteger lingering = new AtomicInteger();

  /** They have outlasted every round of one job, and count again only when another joins them. */
  private volatile boolean awaitedInVain;

  /** The executors that have refused for good and not accepted since. Writes may race. */
  private volatile Set<Integer> givenUp = Set.of();

  private final LongSupplier millis;

  public Retries() {
    this(() -> TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - EPOCH));
  }

  Retries(LongSupplier millis) {
    this.millis = millis;
  }

  /** It counts for every executor, as two wrappers or method references may stand for one pool. */
  public void workerLingers() {
    if (awaitedInVain) {
      awaitedInVain = false;
    }
    lingering.incrementAndGet();
  }

  public void lingeringEnded(Executor executor) {
    workerEnded(executor);
    lingering.decrementAndGet();
  }

  private boolean lingers() {
    return lingering.get() > 0 && !awaitedInVain;
  }

  /** Notes that a worker is about to return to its executor. */
  public void workerEnded(Executor executor) {
    long now = millis.getAsLong();
    if (lastEnd != now) {
      lastEnd = now;
    }
    int hash = System.identityHashCode(executor);
    long entry = (long) hash << 32 | (now & 0xffff_ffffL);
    if (LAST_ENDS.get(indexOf(hash)) != entry) {
      LAST_ENDS.set(indexOf(hash), entry);
    }
  }

  /** Says whether another try could end differently. */
  public boolean mayHelp(Executor executor, Throwable refusal) {
    return millisLeft(executor, refusal) > 0;
  }

  /** Notes that the executor took a job. */
  public void accepted(Executor executor) {
    if (!givenUp.isEmpty()) {
      Set<Integer> others = new HashSet<>(givenUp);
      if (others.remove(System.identityHashCode(executor))) {
        givenUp = others;
      }
    }
  }

  /**
   * Makes the offer until it is accepted, and throws the last refusal when the {@link Backoff} is
   * spent or the thread is interrupted.
   */
  public void insist(Executor executor, Runnable offer) {
    Backoff backoff = null;
    while (true) {
      try {
        offer.run();
        accepted(executor);
        return;
      } catch (RejectedExecutionException refusal) {
        backoff = backoff == null ? new Backoff() : backoff;
        long window = TimeUnit.MILLISECONDS.toNanos(millisLeft(executor, refusal));
        long pause = backoff.next(System.nanoTime(), window, lingers());
        if (pause <= 0 || !sleep(pause)) {
          if (backoff.hadEveryRound()) {
            stopAwaitingLingerers();
          }
          giveUp(executor);
          throw refusal;
        }
      }
    }
  }

  private long millisLeft(Executor executor, Throwable refusal) {
    int hash = System.identityHashCode(executor);
    if (!(refusal instanceof RejectedExecutionException)
        || (refusal instanceof Refusal known && known.isFinal())
        || givenUp.contains(hash)
        || isShutDown(executor)) {
      return 0;
    }
    if (lingers()) {
      return WINDOW_MILLIS;
    }
    long own = lastEnd;
    long entry = LAST_ENDS.get(indexOf(hash));
    long now = millis.getAsLong();
    long age = own == NEVER ? WINDOW_MILLIS : now - own;
    if ((int) (entry >>> 32) == hash) {
      age = Math.min(age, Integer.toUnsignedLong((int) now - (int) entry));
    }
    return WINDOW_MILLIS - age;
  }

  void stopAwaitingLingerers() {
    awaitedInVain = true;
  }

  private void giveUp(Executor executor) {
    Set<Integer> more = new HashSet<>(givenUp.size() < MAX_GIVEN_UP ? givenUp : Set.of());
    more.add(System.identityHashCode(executor));
    givenUp = more;
  }

  private static boolean isShutDown(Executor executor) {
    try {
      return executor instanceof ExecutorService service && service.isShutdown();
    } catch (RuntimeException managed) {
      // A container's executor refuses all questions about its life cycle.
      return false;
    }
  }

  /** Returns false if the thread is interrupted. A park alone may return early. */
  private static boolean sleep(long nanos) {
    long end = System.nanoTime() + nanos;
    for (long left = nanos; left > 0; left = end - System.nanoTime()) {
      LockSupport.parkNanos(left);
      if (Thread.currentThread().isInterrupted()) {
        return false;
      }
    }
    return true;
  }

  private static int indexOf(int hash) {
    return hash & (LAST_ENDS.length() - 1);
  }
}
