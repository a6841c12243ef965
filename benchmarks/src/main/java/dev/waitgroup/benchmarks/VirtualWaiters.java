package dev.waitgroup.benchmarks;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Warmup;

/** One virtual thread among a thousand that wait, from its start to its end. Needs JDK 25. */
@Warmup(iterations = 3, time = 500, timeUnit = TimeUnit.MILLISECONDS)
public class VirtualWaiters extends Defaults {
  @Param({"waitGroup", "countDownLatch"})
  public String kind = "";

  @Benchmark
  @OperationsPerInvocation(Waiters.BATCH)
  public boolean thread() throws InterruptedException {
    Gate gate = Gate.of(kind);
    gate.arm();
    CountDownLatch started = new CountDownLatch(Waiters.BATCH);
    ExecutorService threads = Jdk25.virtualThreads();
    for (int i = 0; i < Waiters.BATCH; i++) {
      var unused =
          threads.submit(
              () -> {
                started.countDown();
                gate.await();
                return true;
              });
    }
    started.await();
    gate.open();
    threads.shutdown();
    return threads.awaitTermination(1, TimeUnit.HOURS);
  }
}
