package dev.waitgroup.benchmarks;

import dev.waitgroup.WaitGroup;
import java.util.concurrent.Phaser;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Threads;
import org.openjdk.jmh.annotations.Warmup;

/** Counts one task up and down again, with nobody waiting. */
@Warmup(iterations = 2, time = 100, timeUnit = TimeUnit.MILLISECONDS)
public abstract class Counting extends Defaults {
  private final AtomicLong word = Padding.around(AtomicLong::new);
  private final WaitGroup group = Padding.around(WaitGroup::new);

  /** One party stays, so the phase never advances: a Phaser's cheapest case. */
  private final Phaser phaser = Padding.around(() -> new Phaser(1));

  /** Without contention. */
  @Threads(1)
  public static class OneThread extends Counting {}

  /** Two threads on one group. The time is per thread. */
  @Threads(2)
  public static class TwoThreads extends Counting {}

  @Benchmark
  public boolean bareAtomics() {
    word.getAndAdd(1);
    return word.getAndAdd(-1) == 1;
  }

  @Benchmark
  public void waitGroup() {
    group.add(1);
    group.done();
  }

  @Benchmark
  public void phaser() {
    phaser.register();
    phaser.arriveAndDeregister();
  }
}
