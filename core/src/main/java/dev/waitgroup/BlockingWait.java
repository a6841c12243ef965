package dev.waitgroup;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.locks.LockSupport;

/** A thread's wait for zero: a short spin, then a place in the queue, then parking. */
final class BlockingWait implements Runnable, ForkJoinPool.ManagedBlocker {
  /** The timeout that means none. */
  static final long FOREVER = Long.MAX_VALUE;

  /** Some ten microseconds, about what parking and being woken would cost. */
  private static final int SPINS = Runtime.getRuntime().availableProcessors() > 1 ? 512 : 0;

  private static final MethodHandle IS_VIRTUAL = findIsVirtual();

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
    // A spinning virtual thread would hold the carrier that the awaited work may need.
    for (int spins = onVirtualThread() ? 0 : SPINS; spins > 0; spins--) {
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
    try {
      while (!isReleasable() && remainingNanos() > 0 && !(interrupted && interruptible)) {
        parkOnce();
        interrupted |= Thread.interrupted();
      }
    } finally {
      waiter.cancel();
      if (interrupted) {
        thread.interrupt();
      }
    }
    return isReleasable();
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

  private static boolean onVirtualThread() {
    try {
      return (boolean) IS_VIRTUAL.invokeExact(Thread.currentThread());
    } catch (Throwable e) {
      throw new LinkageError("Thread.isVirtual failed", e);
    }
  }

  private static MethodHandle findIsVirtual() {
    try {
      return MethodHandles.publicLookup()
          .findVirtual(Thread.class, "isVirtual", MethodType.methodType(boolean.class));
    } catch (ReflectiveOperationException beforeVirtualThreads) {
      return MethodHandles.dropArguments(
          MethodHandles.constant(boolean.class, false), 0, Thread.class);
    }
  }
}
