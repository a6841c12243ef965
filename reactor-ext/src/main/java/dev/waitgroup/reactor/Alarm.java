package dev.waitgroup.reactor;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.waitgroup.Registration;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import reactor.core.Disposable;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * A drain's timer, on the clock of {@code Mono.delay}. The worker that it is given may be busy with
 * the very task that the drain must cancel, so the JDK's timer stands behind it.
 */
final class Alarm {
  private static final long HEAD_START_NANOS = Duration.ofMillis(50).toNanos();
  private static final Duration FOR_EVER = Duration.ofDays(36_500);

  private final AtomicBoolean pending = new AtomicBoolean(true);
  private final CompletableFuture<Boolean> overdue = new CompletableFuture<>();
  private final Runnable action;

  private Alarm(Runnable action) {
    this.action = action;
  }

  static Registration set(Duration delay, Runnable action) {
    // A virtual clock would overflow, and ring at once.
    if (delay.compareTo(FOR_EVER) >= 0) {
      return () -> true;
    }
    Alarm alarm = new Alarm(action);
    Scheduler clock = Schedulers.parallel();
    long nanos = delay.toNanos();
    long start = clock.now(NANOSECONDS);
    Disposable scheduled = clock.schedule(alarm::ring, nanos, NANOSECONDS);
    var unused =
        alarm
            .overdue
            .completeOnTimeout(true, nanos + HEAD_START_NANOS, NANOSECONDS)
            .thenAccept(
                isOverdue -> {
                  // A virtual clock has not moved meanwhile.
                  if (isOverdue && clock.now(NANOSECONDS) - start >= nanos) {
                    alarm.ringOnANewThread();
                  }
                });
    return () -> {
      // Disposing interrupts an action that has begun, and this one runs other people's code.
      boolean inTime = alarm.disarm();
      if (inTime) {
        scheduled.dispose();
      }
      return inTime;
    };
  }

  private void ring() {
    if (disarm()) {
      action.run();
    }
  }

  private void ringOnANewThread() {
    Thread thread = new Thread(null, this::ring, "waitgroup-stopper", 0, false);
    thread.setDaemon(true);
    thread.start();
  }

  private boolean disarm() {
    overdue.complete(false);
    return pending.getAndSet(false);
  }
}
