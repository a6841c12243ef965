package dev.waitgroup.benchmarks;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Threads;
import org.openjdk.jmh.annotations.Warmup;

/**
 * A thread asks a worker for something and blocks until that is done. The request travels the same
 * way for every kind of gate, so only the wait differs.
 */
@State(Scope.Thread)
public abstract class HandOff extends Defaults {
  private static final long STOP = -1;

  private Gate gate;
  private AtomicLong requests;
  private Thread worker;

  /** Each thread has a core, and the worker never parks, so no slow wake-up of its own counts. */
  @Fork(value = 1, jvmArgsAppend = Cores.STILL_TWO)
  @Warmup(iterations = 3, time = 400, timeUnit = TimeUnit.MILLISECONDS)
  @Measurement(iterations = 15, time = 50, timeUnit = TimeUnit.MILLISECONDS)
  public static class FreeCore extends HandOff {
    @Param({"phaser", "waitGroup", "countDownLatch"})
    public String kind = "";

    @Override
    String kind() {
      return kind;
    }

    @Override
    void place(int core) {
      Cores.pinTo(core);
    }

    @Override
    void idle() {
      Thread.onSpinWait();
    }

    @Override
    void wake(Thread worker) {}
  }

  /**
   * Eight waiters and eight workers, which park between requests as a pool's threads do. Their
   * total throughput is steadier than the mean of their times, which one starved thread can double.
   */
  @BenchmarkMode(Mode.Throughput)
  @OutputTimeUnit(TimeUnit.MILLISECONDS)
  @Threads(8)
  public static class Crowded extends HandOff {
    @Param({"waitGroup", "countDownLatch"})
    public String kind = "";

    @Override
    String kind() {
      return kind;
    }
  }

  /** The work takes so long that any spinning is wasted. Read the waiter's CPU time. */
  public static class LongWait extends HandOff {
    private static final long WORK_NANOS = 200_000;

    @Param({"waitGroup", "countDownLatch"})
    public String kind = "";

    @Override
    String kind() {
      return kind;
    }

    @Override
    void work() {
      // In a loop, as the request's own unpark can cut the first sleep short.
      long start = System.nanoTime();
      while (System.nanoTime() - start < WORK_NANOS) {
        LockSupport.parkNanos(WORK_NANOS);
      }
    }
  }

  @Setup(Level.Iteration)
  public void start() throws InterruptedException {
    place(0);
    gate = Padding.around(() -> Gate.of(kind()));
    requests = Padding.around(AtomicLong::new);
    worker = new Thread(() -> serve(requests, gate), "worker");
    worker.start();
    // Returns once the worker is in its place.
    roundTrip();
  }

  @TearDown(Level.Iteration)
  public void stop() throws InterruptedException {
    requests.set(STOP);
    wake(worker);
    worker.join();
  }

  @Benchmark
  public void roundTrip() throws InterruptedException {
    gate.arm();
    requests.incrementAndGet();
    wake(worker);
    gate.await();
  }

  abstract String kind();

  void place(int core) {}

  void idle() {
    LockSupport.park();
  }

  void wake(Thread worker) {
    LockSupport.unpark(worker);
  }

  void work() {}

  private void serve(AtomicLong requests, Gate gate) {
    place(1);
    long served = 0;
    for (long asked = requests.get(); asked != STOP; asked = requests.get()) {
      if (asked == served) {
        idle();
      } else {
        served = asked;
        work();
        gate.open();
      }
    }
  }
}
