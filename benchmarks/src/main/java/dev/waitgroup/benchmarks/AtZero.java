package dev.waitgroup.benchmarks;

import dev.waitgroup.WaitGroup;
import dev.waitgroup.reactor.WaitGroups;
import java.util.concurrent.CountDownLatch;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Setup;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** A wait that has nothing to wait for. */
public class AtZero extends Defaults {
  private final WaitGroup group = new WaitGroup();
  private final CountDownLatch latch = new CountDownLatch(0);
  private final Mono<Void> mono = WaitGroups.await(group);
  private final Sinks.Empty<Void> completed = Sinks.unsafe().empty();

  @Setup
  public void complete() {
    completed.tryEmitEmpty().orThrow();
  }

  @Benchmark
  public void blocking() throws InterruptedException {
    group.awaitBlocking();
  }

  @Benchmark
  public void countDownLatch() throws InterruptedException {
    latch.await();
  }

  @Benchmark
  @OperationsPerInvocation(10_000)
  public void coroutine() {
    Coroutines.awaitIdleGroup(group, 10_000);
  }

  @Benchmark
  @OperationsPerInvocation(10_000)
  public void completableDeferred() {
    Coroutines.awaitCompletedDeferred(10_000);
  }

  @Benchmark
  public Disposable mono() {
    return mono.subscribe();
  }

  @Benchmark
  public Disposable sinksEmpty() {
    return completed.asMono().subscribe();
  }
}
