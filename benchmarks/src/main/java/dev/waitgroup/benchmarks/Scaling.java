package dev.waitgroup.benchmarks;

import dev.waitgroup.WaitGroup;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;

/** Batches of growing size. One operation is a whole batch; the report divides by its size. */
@Fork(
    value = 1,
    jvmArgs = {"-Xms4g", "-Xmx4g", "-XX:+AlwaysPreTouch", "-XX:+UseG1GC"})
@Warmup(iterations = 5, time = 500, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 5, time = 500, timeUnit = TimeUnit.MILLISECONDS)
public class Scaling extends Defaults {
  public int released;
  private final Runnable action = () -> released++;

  /** The sizes for this library. */
  @State(Scope.Benchmark)
  public static class Batch {
    @Param({"10", "1000", "30000", "1000000"})
    public int waiters;
  }

  /** The sizes for a peer that copies its subscribers each time, where a million takes minutes. */
  @State(Scope.Benchmark)
  public static class SmallBatch {
    @Param({"10", "1000", "30000"})
    public int waiters;
  }

  @Benchmark
  public void callback(Batch batch) {
    Batches.callbacks(batch.waiters, action);
  }

  @Benchmark
  public void future(Batch batch, Blackhole sink) {
    Batches.futures(batch.waiters, sink);
  }

  @Benchmark
  public void coroutine(Batch batch) {
    Coroutines.awaitGroup(batch.waiters);
  }

  @Benchmark
  public void mono(Batch batch) {
    Batches.monos(batch.waiters);
  }

  @Benchmark
  public void sinksEmpty(SmallBatch batch) {
    Batches.sinksEmpty(batch.waiters);
  }

  /** Includes starting and joining the threads. Needs JDK 21. */
  @Benchmark
  public void virtualThread(Batch batch) throws Exception {
    WaitGroup group = new WaitGroup(1);
    CountDownLatch started = new CountDownLatch(batch.waiters);
    var threads =
        (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    for (int i = 0; i < batch.waiters; i++) {
      threads.execute(
          () -> {
            started.countDown();
            group.awaitUninterruptibly();
          });
    }
    started.await();
    group.done();
    threads.shutdown();
    threads.awaitTermination(1, TimeUnit.HOURS);
  }
}
