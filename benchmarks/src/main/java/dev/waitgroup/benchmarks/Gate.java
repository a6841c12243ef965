package dev.waitgroup.benchmarks;

import dev.waitgroup.WaitGroup;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Phaser;

/** What a thread waits at. The waiter arms it, and another thread then opens it. */
interface Gate {
  void arm();

  void open();

  void await() throws InterruptedException;

  static Gate of(String kind) {
    return switch (kind) {
      case "waitGroup" -> new OfWaitGroup();
      case "phaser" -> new OfPhaser();
      case "countDownLatch" -> new OfLatch();
      default -> throw new IllegalArgumentException(kind);
    };
  }

  /** Reused from round to round. */
  final class OfWaitGroup implements Gate {
    private final WaitGroup group = Padding.around(WaitGroup::new);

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

  /** Re-arms itself, so arming touches nothing that the threads share. */
  final class OfPhaser implements Gate {
    private final Phaser phaser = Padding.around(() -> new Phaser(1));
    private final int[] phase = Padding.around(() -> new int[1]);

    @Override
    public void arm() {}

    @Override
    public void open() {
      phaser.arrive();
    }

    @Override
    public void await() {
      // The interruptible form never spins.
      phase[0] = phaser.awaitAdvance(phase[0]);
    }
  }

  /** Replaced each round; the request to the other thread publishes the new one. */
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
}
