package dev.waitgroup.benchmarks;

import java.util.concurrent.locks.LockSupport;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Threads;

/** Two threads take turns to release each other. One operation is one release and its wake-up. */
@State(Scope.Thread)
public abstract class HandOff extends Defaults {
  @Param({"waitGroup", "phaser", "countDownLatch", "completableFuture", "monitor"})
  public String kind = "";

  public long[] padding = {};
  private Gate ping;
  private Gate pong;
  private Thread partner;
  private volatile boolean stopping;

  /** The partner answers at once, and each thread has a core. */
  public static class Prompt extends HandOff {
    @Benchmark
    @OperationsPerInvocation(2)
    public void handOff() throws InterruptedException {
      roundTrip();
    }
  }

  /** Eight threads, which is four to a core on two cores. */
  @Threads(4)
  public static class Oversubscribed extends Prompt {}

  /** The partner sleeps first, so all spinning is wasted. One operation is one long wait. */
  public static class Late extends HandOff {
    @Override
    void work() {
      LockSupport.parkNanos(200_000);
    }

    @Benchmark
    public void handOff() throws InterruptedException {
      roundTrip();
    }
  }

  @Setup(Level.Iteration)
  public void start() {
    ping = Gate.of(kind);
    // Keeps the two gates off one cache line.
    padding = new long[32];
    pong = Gate.of(kind);
    stopping = false;
    ping.arm();
    partner = new Thread(this::answer, "partner");
    partner.start();
  }

  @TearDown(Level.Iteration)
  public void stop() throws InterruptedException {
    stopping = true;
    ping.open();
    partner.join();
  }

  void work() {}

  final void roundTrip() throws InterruptedException {
    pong.arm();
    ping.open();
    pong.await();
  }

  private void answer() {
    try {
      for (ping.await(); !stopping; ping.await()) {
        work();
        ping.arm();
        pong.open();
      }
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }
}
