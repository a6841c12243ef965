package dev.waitgroup.benchmarks;

import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;

/** Batches of growing size. One operation is a whole batch; the report divides by its size. */
public abstract class Scaling extends Defaults {
  public int released;
  private final Runnable action = () -> released++;

  /** Batches that seldom meet a collection. */
  @Warmup(iterations = 3, time = 500, timeUnit = TimeUnit.MILLISECONDS)
  public static class Small extends Scaling {
    @Param({"100", "10000"})
    public int waiters;

    @Override
    int waiters() {
      return waiters;
    }

    /** This peer copies its subscribers each time, so a million would take minutes. */
    @Benchmark
    public void sinksEmpty() {
      Batches.sinksEmpty(waiters);
    }
  }

  /** The iterations are long enough to take in the collections, which copy the live waiters. */
  @Fork(
      value = 1,
      jvmArgs = {"-Xms2g", "-Xmx2g", "-XX:+AlwaysPreTouch", "-XX:+UseG1GC"})
  @Warmup(iterations = 1, time = 1)
  @Measurement(iterations = 1, time = 4)
  public static class Large extends Scaling {
    @Param("1000000")
    public int waiters;

    @Override
    int waiters() {
      return waiters;
    }
  }

  abstract int waiters();

  @Benchmark
  public void callback() {
    Batches.callbacks(waiters(), action);
  }

  @Benchmark
  public void future(Blackhole sink) {
    Batches.futures(waiters(), sink);
  }

  @Benchmark
  public void coroutine() {
    Coroutines.awaitGroup(waiters());
  }

  @Benchmark
  public void mono() {
    Batches.monos(waiters());
  }
}
