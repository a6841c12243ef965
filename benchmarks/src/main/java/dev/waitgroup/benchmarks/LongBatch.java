package dev.waitgroup.benchmarks;

import dev.waitgroup.TaskScope;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** Maps a batch and one ten times as long, in a 64 MB heap. The time is per item. */
@Warmup(iterations = 1, time = 500, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 3, time = 500, timeUnit = TimeUnit.MILLISECONDS)
@Fork(
    value = 1,
    jvmArgs = {"-Xms64m", "-Xmx64m", "-XX:+AlwaysPreTouch", "-XX:+UseG1GC"})
public class LongBatch extends Defaults {
  private final ExecutorService pool = Executors.newFixedThreadPool(2);

  @TearDown
  public void stop() {
    pool.shutdown();
  }

  @Benchmark
  @OperationsPerInvocation(100_000)
  public List<Integer> tenth() throws InterruptedException {
    return map(100_000);
  }

  @Benchmark
  @OperationsPerInvocation(1_000_000)
  public List<Integer> million() throws InterruptedException {
    return map(1_000_000);
  }

  private List<Integer> map(int items) throws InterruptedException {
    return TaskScope.map(Collections.nCopies(items, 1), Items.LIMIT, pool, Items::work);
  }
}
