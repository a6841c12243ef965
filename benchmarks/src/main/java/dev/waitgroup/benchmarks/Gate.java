package dev.waitgroup.benchmarks;

import dev.waitgroup.WaitGroup;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Phaser;

/** One direction of a hand-off. The waiter arms it; the other thread then opens it. */
interface Gate {
  void arm();

  void open();

  void await() throws InterruptedException;

  static Gate of(String kind) {
    return switch (kind) {
      case "waitGroup" -> new OfWaitGroup(new WaitGroup());
      case "monitor" -> new OfMonitor(new Monitor());
      case "phaser" -> new OfPhaser();
      case "countDownLatch" -> new OfLatch();
      case "completableFuture" -> new OfFuture();
      default -> throw new IllegalArgumentException(kind);
    };
  }

  /** Reused from round to round. */
  record OfWaitGroup(WaitGroup group) implements Gate {
    @Override
    public void arm() {
      group.add(1);
    }

    @Override
    public void open() {
      group.done();
    }

    @Override
    public void await() throws InterruptedException {
      group.awaitBlocking();
    }
  }

  /** Reused from round to round. */
  record OfMonitor(Monitor monitor) implements Gate {
    @Override
    public void arm() {
      monitor.add();
    }

    @Override
    public void open() {
      monitor.done();
    }

    @Override
    public void await() throws InterruptedException {
      monitor.await();
    }
  }

  /** Re-arms itself, so arming touches nothing that the threads share. */
  final class OfPhaser implements Gate {
    private static final int STRIDE = 32;
    private final Phaser phaser = new Phaser(1);

    /** The waiter's phase sits in the middle, on a cache line of its own. */
    private final int[] phase = new int[2 * STRIDE];

    @Override
    public void arm() {}

    @Override
    public void open() {
      phaser.arrive();
    }

    @Override
    public void await() {
      // The interruptible form never spins.
      phase[STRIDE] = phaser.awaitAdvance(phase[STRIDE]);
    }
  }

  /** Replaced each round; the other gate publishes the new one. */
  final class OfLatch implements Gate {
    private CountDownLatch latch = new CountDownLatch(0);

    @Override
    public void arm() {
      latch = new CountDownLatch(1);
    }

    @Override
    public void open() {
      latch.countDown();
    }

    @Override
    public void await() throws InterruptedException {
      latch.await();
    }
  }

  /** Replaced each round; the other gate publishes the new one. */
  final class OfFuture implements Gate {
    private CompletableFuture<Boolean> future = new CompletableFuture<>();

    @Override
    public void arm() {
      future = new CompletableFuture<>();
    }

    @Override
    public void open() {
      future.complete(true);
    }

    @Override
    public void await() {
      future.join();
    }
  }
}
