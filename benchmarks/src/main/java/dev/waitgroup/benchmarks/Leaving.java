package dev.waitgroup.benchmarks;

import dev.waitgroup.WaitGroup;
import kotlinx.coroutines.CompletableJob;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import reactor.core.publisher.Sinks;

/** Enrols one waiter and gives it up, beside many that stay. */
public class Leaving extends Defaults {
  private static final Runnable NOTHING = () -> {};

  @Param({"1000", "100000"})
  public int live;

  private final WaitGroup group = new WaitGroup(1);
  private final CompletableJob job = Coroutines.supervisor();
  private final Sinks.Empty<Void> sink = Sinks.unsafe().empty();

  @Setup
  public void fill() {
    for (int i = 0; i < live; i++) {
      group.onZero(NOTHING);
      Coroutines.onCompletion(job);
      sink.asMono().subscribe();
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

  @Benchmark
  public void sinksEmpty() {
    sink.asMono().subscribe().dispose();
  }
}
