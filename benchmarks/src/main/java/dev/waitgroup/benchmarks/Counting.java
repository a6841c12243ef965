package dev.waitgroup.benchmarks;

import dev.waitgroup.TaskGroup;
import dev.waitgroup.Token;
import dev.waitgroup.WaitGroup;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicLong;
import kotlinx.coroutines.CompletableJob;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Threads;
import org.openjdk.jmh.infra.Blackhole;

/** Counts one task up and down again, with nobody waiting. */
public abstract class Counting extends Defaults {
  private final AtomicLong word = new AtomicLong();
  private final WaitGroup group = new WaitGroup();
  private final TaskGroup tasks = TaskGroup.create();
  private final Monitor monitor = new Monitor();
  private final CompletableJob supervisor = Coroutines.supervisor();

  /** One party stays, so the phase never advances: a Phaser's cheapest case. */
  private final Phaser phaser = new Phaser(1);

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
  public void waitGroupToken(Blackhole sink) {
    try (Token token = group.enter()) {
      sink.consume(token);
    }
  }

  @Benchmark
  public void taskGroup() {
    tasks.enter("task").close();
  }

  /** The floor for a task group, which stamps each task so that it can tell its age. */
  @Benchmark
  public long clock() {
    return System.nanoTime();
  }

  @Benchmark
  public void phaser() {
    phaser.register();
    phaser.arriveAndDeregister();
  }

  @Benchmark
  public void monitor() {
    monitor.add();
    monitor.done();
  }

  @Benchmark
  public boolean childJob() {
    return Coroutines.childOf(supervisor).complete();
  }
}
