package dev.waitgroup.benchmarks;

import dev.waitgroup.TaskGroup;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;

/** Submits tasks of a few microseconds faster than they run, so that most wait for a slot. */
@OperationsPerInvocation(Items.COUNT)
// Both cores are busy, so the compiler takes about four seconds to catch up.
@Warmup(iterations = 8, time = 500, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 5, time = 300, timeUnit = TimeUnit.MILLISECONDS)
public class WaitingTasks extends Defaults {
  private static final Runnable WORK = () -> Blackhole.consumeCPU(1_000);

  private final ExecutorService pool = Executors.newFixedThreadPool(2);
  private final TaskGroup limited = TaskGroup.create().limitedTo(Items.LIMIT);
  private final Semaphore slots = new Semaphore(Items.LIMIT);

  @TearDown
  public void stop() {
    pool.shutdown();
  }

  @Benchmark
  public void limitedTo() throws InterruptedException {
    for (int i = 0; i < Items.COUNT; i++) {
      limited.execute("task", pool, WORK);
    }
    limited.awaitBlocking();
  }

  /** Here it is the submitter who waits. */
  @Benchmark
  public void semaphore() throws InterruptedException {
    CountDownLatch finished = new CountDownLatch(Items.COUNT);
    for (int i = 0; i < Items.COUNT; i++) {
      slots.acquire();
      pool.execute(
          () -> {
            try {
              WORK.run();
            } finally {
              slots.release();
              finished.countDown();
            }
          });
    }
    finished.await();
  }
}
