package dev.waitgroup.internal.waiting;

import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** Runs users' callbacks so that neither an exception nor a long chain of them hurts anyone. */
public final class Actions {
  /** Up to this depth a nested call runs its actions before it returns, as callers expect. */
  private static final int MAX_DEPTH = 16;

  // JDK types only, so that a pooled thread does not pin this library's class loader.
  private static final ThreadLocal<int[]> DEPTH = ThreadLocal.withInitial(() -> new int[1]);
  private static final ThreadLocal<@Nullable ArrayDeque<Runnable>> BACKLOG = new ThreadLocal<>();

  private Actions() {}

  /** Runs the work now or, deep in a chain, once the work under way at that depth is over. */
  public static void run(Runnable work) {
    int[] depth = DEPTH.get();
    if (depth[0] >= MAX_DEPTH) {
      runFlat(work);
      return;
    }
    depth[0]++;
    try {
      runGuarded(work);
    } finally {
      depth[0]--;
    }
  }

  private static void runFlat(Runnable work) {
    ArrayDeque<Runnable> backlog = BACKLOG.get();
    if (backlog != null) {
      backlog.add(work);
      return;
    }
    BACKLOG.set(new ArrayDeque<>());
    try {
      runGuarded(work);
      runBacklog();
    } finally {
      BACKLOG.remove();
    }
  }

  /** Runs what this thread has put off. A thread about to block may be waiting for just that. */
  public static void runBacklog() {
    ArrayDeque<Runnable> backlog = BACKLOG.get();
    while (backlog != null && !backlog.isEmpty()) {
      runGuarded(backlog.remove());
    }
  }

  /** Runs the action now, and hands what it throws to the thread's uncaught-exception handler. */
  public static void runGuarded(Runnable action) {
    try {
      action.run();
    } catch (Throwable failure) {
      reportUncaught(failure);
    }
  }

  public static void reportUncaught(Throwable failure) {
    try {
      Thread thread = Thread.currentThread();
      thread.getUncaughtExceptionHandler().uncaughtException(thread, failure);
    } catch (Throwable ignored) {
      // The JVM drops what a handler throws, too; other waiters still have to be served.
    }
  }
}
