package dev.waitgroup.reactor;

import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.Scannable;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Schedulers;

/**
 * Signals a group's refusals and cancellations, so that a subscriber who answers each by
 * subscribing again neither traps the thread nor spins.
 *
 * <p>A refusal is synchronous unless its thread is in a long streak; then it comes after a pause,
 * on Reactor's parallel scheduler. A refusal lengthens the streak if it arises inside one of our
 * signals, or if a retry or repeat operator has subscribed again since the one before.
 */
final class Pacing {
  private static final int LONGEST_STREAK = 8;
  private static final long PAUSE_MILLIS = 20;
  private static final long FORGET_NANOS = TimeUnit.SECONDS.toNanos(1);

  private static final int DEPTH = 0;
  private static final int STREAK = 1;
  private static final int LENGTHENED_AT = 2;

  // JDK types only, so that a pooled thread does not pin this library's class loader.
  private static final ThreadLocal<long[]> RECORD = ThreadLocal.withInitial(() -> new long[3]);
  private static final ThreadLocal<@Nullable WeakReference<List<Scannable>>> LAST_CHAIN =
      new ThreadLocal<>();

  private Pacing() {}

  static void refuse(CoreSubscriber<?> actual, Throwable refusal) {
    long[] record = RECORD.get();
    Scannable shared = meetLastChain(actual);
    long now = System.nanoTime();
    if (record[DEPTH] == 0 && (shared == null || now - record[LENGTHENED_AT] > FORGET_NANOS)) {
      record[STREAK] = 0;
    }
    if (record[DEPTH] > 0 || (shared != null && isLoop(shared))) {
      record[STREAK]++;
      record[LENGTHENED_AT] = now;
    }
    if (record[STREAK] > LONGEST_STREAK) {
      refuseLater(actual, refusal);
    } else {
      nest(record, () -> Operators.error(actual, refusal));
    }
  }

  /** Sends a signal that may be answered with a new subscription. */
  static void signal(Runnable signal) {
    long[] record = RECORD.get();
    if (record[DEPTH] == 0) {
      record[STREAK] = 0;
    }
    nest(record, signal);
  }

  private static void nest(long[] record, Runnable signal) {
    record[DEPTH]++;
    try {
      signal.run();
    } finally {
      record[DEPTH]--;
    }
  }

  private static void refuseLater(CoreSubscriber<?> actual, Throwable refusal) {
    StandIn pause = new StandIn();
    actual.onSubscribe(pause);
    Runnable refuse =
        () -> {
          if (!pause.wasCancelled()) {
            signal(() -> actual.onError(refusal));
          }
        };
    try {
      Schedulers.parallel().schedule(refuse, PAUSE_MILLIS, TimeUnit.MILLISECONDS);
    } catch (RejectedExecutionException noScheduler) {
      refuse.run();
    }
  }

  /**
   * Returns the nearest operator downstream that this thread's last refusal also went to, or null.
   * That is the operator which made both subscriptions.
   */
  private static @Nullable Scannable meetLastChain(CoreSubscriber<?> actual) {
    Scannable nearest = Scannable.from(actual);
    List<Scannable> chain =
        Stream.concat(Stream.of(nearest), nearest.actuals())
            .filter(Scannable::isScanAvailable)
            .toList();
    WeakReference<List<Scannable>> kept = LAST_CHAIN.get();
    LAST_CHAIN.set(new WeakReference<>(chain));
    List<Scannable> last = kept == null ? null : kept.get();
    return last == null ? null : chain.stream().filter(last::contains).findFirst().orElse(null);
  }

  private static boolean isLoop(Scannable operator) {
    String name = operator.stepName();
    return name.startsWith("retry") || name.startsWith("repeat");
  }
}
