package dev.waitgroup.benchmarks;

import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.Warmup;

/**
 * Maps a batch with coroutines on the default dispatcher. Each item suspends once, as for I/O. Of
 * uneven items, every twentieth does so twenty times. The time is per item.
 */
@OperationsPerInvocation(Items.COUNT)
// Both cores are busy, so the compiler takes about four seconds to catch up.
@Warmup(iterations = 8, time = 500, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 5, time = 200, timeUnit = TimeUnit.MILLISECONDS)
public class ConcurrentMapping extends Defaults {
  @Param({"even", "uneven"})
  public String shape = "";

  private List<Integer> items = List.of();

  @Setup
  public void makeItems() {
    int longest = shape.equals("even") ? 1 : 20;
    items = Items.ALL.stream().map(item -> item % 20 == 0 ? longest : 1).toList();
  }

  @Benchmark
  public List<Integer> mapConcurrent() {
    return CoroutineBatches.mapConcurrent(items, Items.LIMIT);
  }

  @Benchmark
  public List<Integer> withPermit() {
    return CoroutineBatches.asyncWithPermit(items, Items.LIMIT);
  }

  @Benchmark
  public List<Integer> unordered() {
    return CoroutineBatches.mapConcurrentUnordered(items, Items.LIMIT);
  }

  @Benchmark
  public List<Integer> flatMapMerge() {
    return CoroutineBatches.flatMapMerge(items, Items.LIMIT);
  }
}
