package dev.waitgroup.benchmarks;

import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Warmup;

/**
 * Launches a batch of coroutines, of which only a few may run at once. Each suspends once, as for
 * I/O; otherwise the peer's limit would never be reached. The time is per coroutine.
 */
@OperationsPerInvocation(Items.COUNT)
// Both cores are busy, so the compiler takes about four seconds to catch up.
@Warmup(iterations = 8, time = 500, timeUnit = TimeUnit.MILLISECONDS)
public class LimitedCoroutines extends Defaults {
  @Benchmark
  public void limitedTo() {
    Coroutines.launchLimited(Items.COUNT, Items.LIMIT);
  }

  @Benchmark
  public void withPermit() {
    Coroutines.launchWithPermit(Items.COUNT, Items.LIMIT);
  }
}
