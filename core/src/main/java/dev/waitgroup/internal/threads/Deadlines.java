package dev.waitgroup.internal.threads;

import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * The threads that keep time. They are daemons, start on demand and end when idle.
 *
 * <p>A deadline cancels tasks, and so runs other people's code, which may block. The timer
 * therefore runs nothing itself, and each action has a thread to itself while it lasts.
 */
public final class Deadlines {
  private static final long IDLE_SECONDS = 2;

  private static final Executor WORKERS =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE,
          IDLE_SECONDS,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          daemons("waitgroup-stopper"));

  private static final ScheduledThreadPoolExecutor TIMER = newTimer();

  private Deadlines() {}

  /** Cancelling the result takes the action off the timer. */
  public static Future<?> after(long nanos, Runnable action) {
    return TIMER.schedule(() -> runElsewhere(action), nanos, TimeUnit.NANOSECONDS);
  }

  public static void runElsewhere(Runnable action) {
    WORKERS.execute(action);
  }

  private static ScheduledThreadPoolExecutor newTimer() {
    var timer = new ScheduledThreadPoolExecutor(1, daemons("waitgroup-timer"));
    timer.setRemoveOnCancelPolicy(true);
    timer.setKeepAliveTime(IDLE_SECONDS, TimeUnit.SECONDS);
    timer.allowCoreThreadTimeOut(true);
    return timer;
  }

  private static ThreadFactory daemons(String name) {
    return work -> LibraryThread.create(name, /* daemon= */ true, work);
  }
}
