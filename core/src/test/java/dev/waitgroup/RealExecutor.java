package dev.waitgroup;

import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Executors as people have them. Each can run {@link #WIDTH} jobs at once, unless it is serial. */
enum RealExecutor {
  FIXED_POOL,
  POOL_WITH_NO_QUEUE,
  BLOCKS_WHEN_FULL,
  THREAD_PER_JOB_BEHIND_A_SEMAPHORE,
  CALLER_RUNS,
  SAME_THREAD,
  SINGLE_THREAD,
  FORK_JOIN,
  VIRTUAL_THREADS,
  NEW_THREAD,
  COPIES_THE_USER,
  SHUT_DOWN;

  static final int WIDTH = 4;
  static final ThreadLocal<String> USER = new ThreadLocal<>();

  /** Returns a new executor, and tells the owner of each pool that it must shut down. */
  Executor open(Consumer<ExecutorService> owner) throws ReflectiveOperationException {
    ExecutorService pool = pool();
    owner.accept(pool);
    return switch (this) {
      case BLOCKS_WHEN_FULL -> behindASemaphore(pool);
      case THREAD_PER_JOB_BEHIND_A_SEMAPHORE -> behindASemaphore(job -> new Thread(job).start());
      case SAME_THREAD -> Runnable::run;
      case NEW_THREAD -> job -> new Thread(job).start();
      case COPIES_THE_USER -> job -> pool.execute(asThisUser(job));
      case SHUT_DOWN -> {
        pool.shutdown();
        yield pool;
      }
      default -> pool;
    };
  }

  /** A carrier for {@link #USER}. */
  static Runnable asThisUser(Runnable job) {
    String user = USER.get();
    return () -> {
      String before = USER.get();
      USER.set(user);
      try {
        job.run();
      } finally {
        USER.set(before);
      }
    };
  }

  private ExecutorService pool() throws ReflectiveOperationException {
    return switch (this) {
      case POOL_WITH_NO_QUEUE -> withNoQueue(WIDTH, new ThreadPoolExecutor.AbortPolicy());
      case CALLER_RUNS -> withNoQueue(1, new ThreadPoolExecutor.CallerRunsPolicy());
      case SINGLE_THREAD -> Executors.newSingleThreadExecutor();
      case FORK_JOIN -> new ForkJoinPool(WIDTH);
      case VIRTUAL_THREADS ->
          (ExecutorService)
              Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
      default -> Executors.newFixedThreadPool(WIDTH);
    };
  }

  static ExecutorService withNoQueue(
      int threads, java.util.concurrent.RejectedExecutionHandler policy) {
    return new ThreadPoolExecutor(
        threads, threads, 0, TimeUnit.SECONDS, new SynchronousQueue<>(), policy);
  }

  private static Executor behindASemaphore(Executor delegate) {
    Semaphore permits = new Semaphore(WIDTH);
    return job -> {
      permits.acquireUninterruptibly();
      delegate.execute(
          () -> {
            try {
              job.run();
            } finally {
              permits.release();
            }
          });
    };
  }
}
