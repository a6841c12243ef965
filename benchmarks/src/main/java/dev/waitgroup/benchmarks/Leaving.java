package dev.waitgroup.benchmarks;

import dev.waitgroup.WaitGroup;
import kotlinx.coroutines.CompletableJob;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;

/** Enrols one waiter and gives it up, beside a thousand that stay. */
public class Leaving extends Defaults {
  private static final Runnable NOTHING = () -> {};

  private final WaitGroup group = new WaitGroup(1);
  private final CompletableJob job = Coroutines.supervisor();

  @Setup
  public void fill() {
    for (int i = 0; i < Waiters.BATCH; i++) {
      group.onZero(NOTHING);
      Coroutines.onCompletion(job);
    }
  }

  @Benchmark
  public boolean waitGroup() {
    return group.onZero(NOTHING).cancel();
  }

  @Benchmark
  public void jobHandler() {
    Coroutines.onCompletion(job).dispose();
  }
}
