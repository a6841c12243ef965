package dev.waitgroup.internal.waiting;

import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.locks.LockSupport;

/**
 * A thread's wait for zero: a ticket, perhaps a short spin, then a place in the queue and parking.
 *
 * <p>The wait begins when it draws that ticket, and is over once the queue's mark has passed it. A
 * spinning thread therefore cannot miss a brief zero, although nobody has to wake it.
 */
public final class BlockingWait implements Runnable, ForkJoinPool.ManagedBlocker {
  /** The timeout that means none. */
  public static final long FOREVER = Long.MAX_VALUE;

  /** Reading the clock takes longer than a pause, and would delay the sight of a zero. */
  private static final int PAUSES_PER_CLOCK_READ = 16;

  private final Thread thread = Thread.currentThread();
  private final WaiterQueue queue;
  private final long ticket;
  private final long start;
  private final long timeoutNanos;

  private BlockingWait(WaiterQueue queue, long ticket, long start, long timeoutNanos) {
    this.queue = queue;
    this.ticket = ticket;
    this.start = start;
    this.timeoutNanos = timeoutNanos;
  }

  /** Returns true at zero and false when time is up. */
  public static boolean interruptibly(WaiterQueue queue, long timeoutNanos)
      throws InterruptedException {
    boolean reached = !Thread.currentThread().isInterrupted() && waitFor(queue, timeoutNanos, true);
    if (!reached && Thread.interrupted()) {
      throw new InterruptedException();
    }
    return reached;
  }

  public static void uninterruptibly(WaiterQueue queue) {
    waitFor(queue, FOREVER, false);
  }

  private static boolean waitFor(WaiterQueue queue, long timeoutNanos, boolean interruptible) {
    if (queue.currentCount() == 0) {
      return true;
    }
    if (timeoutNanos <= 0) {
      Actions.runBacklog();
      return queue.currentCount() == 0;
    }
    return spinThenPark(queue, Spinning.allowanceNanos(), timeoutNanos, interruptible);
  }

  /** The spin is part of the timeout. */
  static boolean spinThenPark(
      WaiterQueue queue, long spinNanos, long timeoutNanos, boolean interruptible) {
    long ticket = queue.drawTicket();
    if (ticket == StateWord.NO_TICKET) {
      return true;
    }
    long start = System.nanoTime();
    // After the ticket, so that even a brief zero caused by these actions ends the wait.
    Actions.runBacklog();
    if (spinNanos > 0) {
      if (spin(queue, ticket, start, Math.min(spinNanos, timeoutNanos))) {
        Spinning.paidOff();
        return true;
      }
      Spinning.wasWasted();
    }
    return new BlockingWait(queue, ticket, start, timeoutNanos).park(interruptible);
  }

  /** Only reads, to leave the word's cache line to the tasks. */
  private static boolean spin(WaiterQueue queue, long ticket, long start, long nanos) {
    // The count shows a zero sooner than the mark does, but only while it lasts.
    for (int pauses = 0; queue.currentCount() != 0 && !queue.isReleased(ticket); pauses++) {
      if (pauses % PAUSES_PER_CLOCK_READ == 0 && System.nanoTime() - start >= nanos) {
        return false;
      }
      Thread.onSpinWait();
    }
    return true;
  }

  private boolean park(boolean interruptible) {
    if (remainingNanos() <= 0) {
      return isReleasable();
    }
    // The queue is sorted, so a place in it takes a second, newer ticket.
    Waiter waiter = queue.enrol(this);
    if (waiter == null) {
      return true;
    }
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
    return tooLateToLeave || isReleasable();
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

  /** Says whether a zero with this last ticket ends the wait. */
  boolean endsAt(long lastTicket) {
    return ticket <= lastTicket;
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
