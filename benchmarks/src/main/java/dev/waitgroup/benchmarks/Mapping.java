package dev.waitgroup.benchmarks;

import dev.waitgroup.TaskScope;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** Maps a batch on a pool with a thread for each core. The time is per item. */
@OperationsPerInvocation(Items.COUNT)
@Warmup(iterations = 3, time = 300, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 5, time = 300, timeUnit = TimeUnit.MILLISECONDS)
public class Mapping extends Defaults {
  private final ExecutorService pool = Executors.newFixedThreadPool(2);

  @TearDown
  public void stop() {
    pool.shutdown();
  }

  @Benchmark
  public List<Integer> taskScope() throws InterruptedException {
    return TaskScope.map(Items.ALL, Items.LIMIT, pool, Items::work);
  }

  @Benchmark
  public List<Integer> semaphore() throws InterruptedException, ExecutionException {
    return Items.mapWithSemaphore(pool);
  }
}
