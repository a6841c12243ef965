package dev.waitgroup.benchmarks;

import dev.waitgroup.WaitGroup;
import dev.waitgroup.reactor.WaitGroups;
import java.util.Arrays;
import java.util.Collections;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Phaser;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.Blackhole;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Forks ten thousand small tasks onto two threads and waits for them. The time is per task. */
@OperationsPerInvocation(ForkJoin.TASKS)
public class ForkJoin extends Defaults {
  static final int TASKS = 10_000;

  private static final Runnable WORK = () -> Blackhole.consumeCPU(20);

  private final ExecutorService pool = new ForkJoinPool(2);
  private final Mono<Void> task =
      Mono.<Void>fromRunnable(WORK).subscribeOn(Schedulers.fromExecutor(pool));

  @TearDown
  public void stop() {
    pool.shutdown();
  }

  @Benchmark
  public void executorWaitGroup() throws InterruptedException {
    WaitGroup group = new WaitGroup();
    for (int i = 0; i < TASKS; i++) {
      group.execute(pool, WORK);
    }
    group.awaitBlocking();
  }

  @Benchmark
  public void executorWaitGroupPresized() throws InterruptedException {
    WaitGroup group = new WaitGroup(TASKS);
    fork(group::done);
    group.awaitBlocking();
  }

  @Benchmark
  public void executorCountDownLatch() throws InterruptedException {
    CountDownLatch latch = new CountDownLatch(TASKS);
    fork(latch::countDown);
    latch.await();
  }

  @Benchmark
  public void executorPhaser() {
    Phaser phaser = new Phaser(TASKS + 1);
    fork(phaser::arrive);
    phaser.arriveAndAwaitAdvance();
  }

  @Benchmark
  public void executorAllOf() {
    CompletableFuture<?>[] futures = new CompletableFuture<?>[TASKS];
    Arrays.setAll(futures, i -> CompletableFuture.runAsync(WORK, pool));
    CompletableFuture.allOf(futures).join();
  }

  @Benchmark
  public void coroutinesWaitGroup() {
    Coroutines.forkWithGroup(TASKS, WORK);
  }

  @Benchmark
  public void coroutinesJoinAll() {
    Coroutines.forkWithJoinAll(TASKS, WORK);
  }

  @Benchmark
  public void reactorWaitGroup() {
    WaitGroup group = new WaitGroup();
    Mono<Void> tracked = WaitGroups.track(group, task);
    for (int i = 0; i < TASKS; i++) {
      tracked.subscribe();
    }
    WaitGroups.await(group).block();
  }

  @Benchmark
  public void reactorWhen() {
    Mono.when(Collections.nCopies(TASKS, task)).block();
  }

  private void fork(Runnable countDown) {
    Runnable counted =
        () -> {
          try {
            WORK.run();
          } finally {
            countDown.run();
          }
        };
    for (int i = 0; i < TASKS; i++) {
      pool.execute(counted);
    }
  }
}
