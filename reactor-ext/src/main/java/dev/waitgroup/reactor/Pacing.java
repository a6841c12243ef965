package dev.waitgroup.reactor;

import java.lang.ref.WeakReference;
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
 * <p>A refusal is synchronous unless it ends a long streak; then it comes after a pause, on
 * Reactor's parallel scheduler. A streak is a run of refusals on one thread that all arise inside
 * one of our signals, or that all pass through one retry or repeat operator.
 */
final class Pacing {
  private static final int LONGEST_STREAK = 8;
  private static final long PAUSE_MILLIS = 20;

  private static final int DEPTH = 0;
  private static final int STREAK = 1;

  // JDK types only, so that a pooled thread does not pin this library's class loader.
  private static final ThreadLocal<int[]> COUNTS = ThreadLocal.withInitial(() -> new int[2]);
  private static final ThreadLocal<@Nullable WeakReference<Object>> LAST_LOOP = new ThreadLocal<>();

  private Pacing() {}

  static void refuse(CoreSubscriber<?> actual, Throwable refusal) {
    int[] counts = COUNTS.get();
    boolean sameLoop = isLastLoop(loopBehind(actual));
    counts[STREAK] = sameLoop || counts[DEPTH] > 0 ? counts[STREAK] + 1 : 1;
    if (counts[STREAK] > LONGEST_STREAK) {
      refuseLater(actual, refusal);
    } else {
      nest(counts, () -> Operators.error(actual, refusal));
    }
  }

  /** Sends a signal that may be answered with a new subscription. */
  static void signal(Runnable signal) {
    int[] counts = COUNTS.get();
    if (counts[DEPTH] == 0) {
      counts[STREAK] = 0;
    }
    nest(counts, signal);
  }

  private static void nest(int[] counts, Runnable signal) {
    counts[DEPTH]++;
    try {
      signal.run();
    } finally {
      counts[DEPTH]--;
    }
  }

  private static void refuseLater(CoreSubscriber<?> actual, Throwable refusal) {
    Pause pause = new Pause();
    actual.onSubscribe(pause);
    Runnable refuse =
        () -> {
          if (!pause.isOver()) {
            signal(() -> actual.onError(refusal));
          }
        };
    try {
      Schedulers.parallel().schedule(refuse, PAUSE_MILLIS, TimeUnit.MILLISECONDS);
    } catch (RejectedExecutionException noScheduler) {
      refuse.run();
    }
  }

  /** Returns the last operator downstream that subscribes again and again, or null. */
  private static @Nullable Object loopBehind(CoreSubscriber<?> actual) {
    Scannable nearest = Scannable.from(actual);
    return Stream.concat(Stream.of(nearest), nearest.actuals())
        .filter(step -> step.stepName().startsWith("retry") || step.stepName().startsWith("repeat"))
        .reduce((nearer, further) -> further)
        .orElse(null);
  }

  /** Also remembers the loop for the next call. */
  private static boolean isLastLoop(@Nullable Object loop) {
    if (loop == null) {
      return false;
    }
    WeakReference<Object> last = LAST_LOOP.get();
    LAST_LOOP.set(new WeakReference<>(loop));
    return last != null && last.refersTo(loop);
  }

  private static final class Pause extends Operators.DeferredSubscription {
    boolean isOver() {
      return isCancelled();
    }
  }
}
