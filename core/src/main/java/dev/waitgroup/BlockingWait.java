package dev.waitgroup;

import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.locks.LockSupport;

/** A thread's wait for zero: a short spin, then a place in the queue, then parking. */
final class BlockingWait implements Runnable, ForkJoinPool.ManagedBlocker {
  /** The timeout that means none. */
  static final long FOREVER = Long.MAX_VALUE;

  /** Ten to twenty microseconds, about what parking and being woken would cost. */
  private static final int SPINS = 512;

  private final Thread thread = Thread.currentThread();
  private final WaiterQueue queue;
  private final long timeoutNanos;
  private final long start;
  private long ticket;

  private BlockingWait(WaiterQueue queue, long timeoutNanos) {
    this.queue = queue;
    this.timeoutNanos = timeoutNanos;
    this.start = timeoutNanos == FOREVER ? 0 : System.nanoTime();
  }

  /** Returns true at zero and false when time is up. */
  static boolean interruptibly(WaiterQueue queue, long timeoutNanos) throws InterruptedException {
    boolean reached = !Thread.currentThread().isInterrupted() && waitFor(queue, timeoutNanos, true);
    if (!reached && Thread.interrupted()) {
      throw new InterruptedException();
    }
    return reached;
  }

  static void uninterruptibly(WaiterQueue queue) {
    waitFor(queue, FOREVER, false);
  }

  private static boolean waitFor(WaiterQueue queue, long timeoutNanos, boolean interruptible) {
    return queue.currentCount() == 0
        || (timeoutNanos > 0
            && (spin(queue) || new BlockingWait(queue, timeoutNanos).park(interruptible)));
  }

  /** Only reads, to leave the word's cache line to the tasks. The wait proper begins afterwards. */
  private static boolean spin(WaiterQueue queue) {
    for (int spins = Spinning.allowance(SPINS); spins > 0; spins--) {
      Thread.onSpinWait();
      if (queue.currentCount() == 0) {
        return true;
      }
    }
    return false;
  }

  private boolean park(boolean interruptible) {
    Waiter waiter = queue.enrol(this);
    if (waiter == null) {
      return true;
    }
    ticket = waiter.ticket();
    boolean interrupted = false;
    boolean tooLateToLeave;
    try {
      while (!isReleasable() && remainingNanos() > 0 && !(interrupted && interruptible)) {
        parkOnce();
        interrupted |= Thread.interrupted();
      }
    } finally {
      tooLateToLeave = !waiter.cancel();
      if (interrupted) {
        thread.interrupt();
      }
    }
    return tooLateToLeave;
  }

  private void parkOnce() {
    try {
      ForkJoinPool.managedBlock(this);
    } catch (InterruptedException | RejectedExecutionException noSpareWorker) {
      // The pool is stopping or at its thread limit. Neither is a reason to end the wait.
      block();
    }
  }

  private long remainingNanos() {
    return timeoutNanos == FOREVER ? FOREVER : timeoutNanos - (System.nanoTime() - start);
  }

  @Override
  public boolean isReleasable() {
    return queue.isReleased(ticket);
  }

  @Override
  public boolean block() {
    if (timeoutNanos == FOREVER) {
      LockSupport.park(queue);
    } else {
      LockSupport.parkNanos(queue, remainingNanos());
    }
    return true;
  }

  /** The queued action. */
  @Override
  public void run() {
    LockSupport.unpark(thread);
  }
}
