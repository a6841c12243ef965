package dev.waitgroup.internal.threads;

import dev.waitgroup.internal.waiting.Actions;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadFactory;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The threads of one batch that has no executor. Its caller makes them all, so they inherit that
 * thread's inheritable thread-locals. Only the caller may call these methods.
 */
public final class Crew implements Executor {
  private static final String NAME = "waitgroup-batch";
  private static final Runnable GO_HOME = () -> {};

  /** Null before Java 21. */
  private static final @Nullable ThreadFactory VIRTUAL = virtualThreads();

  private final List<Thread> threads = new ArrayList<>();
  private final BlockingQueue<Runnable> jobs = new LinkedBlockingQueue<>();
  private final IntSupplier inFlight;

  /** {@code inFlight} counts the unfinished jobs, with the one being given. */
  public Crew(IntSupplier inFlight) {
    this.inFlight = inFlight;
  }

  @Override
  public void execute(Runnable job) {
    if (VIRTUAL != null) {
      VIRTUAL.newThread(job).start();
      return;
    }
    if (threads.size() < inFlight.getAsInt()) {
      Thread thread = new Thread(this::work, NAME);
      // Listed first: a thread that nobody sends home would keep the JVM alive.
      threads.add(thread);
      thread.start();
    }
    jobs.add(job);
  }

  /**
   * Call once every job has finished. Returns when the threads have ended, and keeps an interrupt.
   */
  public void dismiss() {
    if (!threads.isEmpty()) {
      jobs.add(GO_HOME);
    }
    boolean interrupted = false;
    for (Thread thread : threads) {
      while (thread.isAlive()) {
        try {
          thread.join();
        } catch (InterruptedException e) {
          interrupted = true;
        }
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private void work() {
    for (int waits = 0; ; ) {
      try {
        Runnable job = jobs.take();
        if (job == GO_HOME) {
          jobs.add(GO_HOME);
          return;
        }
        Actions.runGuarded(job);
      } catch (InterruptedException leftByAJob) {
        // Throwing has cleared it, so the next job does not see it.
      } catch (OutOfMemoryError error) {
        Headroom.awaitHeap(error, waits++);
      }
    }
  }

  private static @Nullable ThreadFactory virtualThreads() {
    try {
      Class<?> builder = Class.forName("java.lang.Thread$Builder");
      Object virtual = Thread.class.getMethod("ofVirtual").invoke(null);
      Object named = builder.getMethod("name", String.class).invoke(virtual, NAME);
      return (ThreadFactory) builder.getMethod("factory").invoke(named);
    } catch (ReflectiveOperationException absentOrInPreview) {
      return null;
    }
  }
}
