package dev.waitgroup.benchmarks;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;

/** The cost of one waiter among a thousand, from enrolment to release, beside its peer. */
@OperationsPerInvocation(Waiters.BATCH)
public class Waiters extends Defaults {
  static final int BATCH = 1_000;

  public int released;
  private final Runnable action = () -> released++;

  @Benchmark
  public void callback() {
    Batches.callbacks(BATCH, action);
  }

  @Benchmark
  public void completableFuture(Blackhole sink) {
    CompletableFuture<Boolean> future = new CompletableFuture<>();
    for (int i = 0; i < BATCH; i++) {
      sink.consume(future.thenRun(action));
    }
    future.complete(true);
  }

  @Benchmark
  @Warmup(iterations = 3, time = 500, timeUnit = TimeUnit.MILLISECONDS)
  public void coroutine() {
    Coroutines.awaitGroup(BATCH);
  }

  @Benchmark
  @Warmup(iterations = 3, time = 500, timeUnit = TimeUnit.MILLISECONDS)
  public void completableDeferred() {
    Coroutines.awaitDeferred(BATCH);
  }

  @Benchmark
  public void mono() {
    Batches.monos(BATCH);
  }

  @Benchmark
  public void sinksEmpty() {
    Batches.sinksEmpty(BATCH);
  }
}
