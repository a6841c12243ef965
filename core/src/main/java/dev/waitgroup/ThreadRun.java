package dev.waitgroup;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The time for which some work has a thread, during which it can be interrupted.
 *
 * <p>Runs nest when work runs on its submitter's thread, and all of them then share the thread's
 * one interrupt flag with its owner. The rule is that interrupts are conserved:
 *
 * <ol>
 *   <li>A run is interrupted once at most, and that interrupt has landed and is cleared before the
 *       run is over.
 *   <li>Any other interrupt that the run can know of is set again when it is over, whether the work
 *       or the first rule had cleared it.
 * </ol>
 *
 * <pre>
 * RUNNING -> OVER
 * RUNNING -> INTERRUPTING -> INTERRUPTED
 * </pre>
 */
final class ThreadRun {
  private static final int RUNNING = 0;
  private static final int INTERRUPTING = 1;
  private static final int INTERRUPTED = 2;
  private static final int OVER = 3;

  private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", int.class);
  private static final VarHandle INNER =
      Handles.field(MethodHandles.lookup(), "innerInterrupts", int.class);

  private static final ThreadLocal<@Nullable ThreadRun> INNERMOST = new ThreadLocal<>();

  /** True if the thread is the submitter's, who goes on with it afterwards. */
  final boolean onSubmitter;

  private final @Nullable Task task;
  private final Thread thread = Thread.currentThread();
  private final @Nullable ThreadRun enclosing = INNERMOST.get();
  private final int enclosingInterruptsAtStart = enclosingInterrupts();
  private final boolean interruptedAtStart = thread.isInterrupted();

  private volatile int state;

  /** The interrupts of runs inside this one that have yet to be cleared. */
  private volatile int innerInterrupts;

  /** The flag was set, by no run, when this run or one inside it was interrupted. */
  private volatile boolean foundInterrupted;

  /** Cancel actions that this thread added are running, and may well interrupt it. */
  private volatile boolean interruptExpected;

  /** Call on the thread that will run the work. */
  ThreadRun(@Nullable Task task, boolean onSubmitter) {
    this.task = task;
    this.onSubmitter = onSubmitter;
  }

  /** Returns the task whose work this thread is in, or null. */
  static @Nullable Task currentTask() {
    ThreadRun run = INNERMOST.get();
    while (run != null && run.task == null) {
      run = run.enclosing;
    }
    return run == null ? null : run.task;
  }

  void begin() {
    INNERMOST.set(this);
  }

  void expectInterruptIfOn(Set<Thread> actionOwners) {
    // If the canceller is the thread itself, the work is not running and cannot hide an interrupt.
    interruptExpected = thread != Thread.currentThread() && actionOwners.contains(thread);
  }

  void interrupt() {
    if (!STATE.compareAndSet(this, RUNNING, INTERRUPTING)) {
      return;
    }
    try {
      // The flag is read first. An inner run that set it cannot end while we are interrupting.
      if (thread.isInterrupted() && innerInterrupts == 0) {
        noteOthersInterrupt();
      }
      countInEnclosing(1);
      thread.interrupt();
    } finally {
      state = INTERRUPTED;
    }
  }

  /** Ends the run, given what its work threw. */
  void end(@Nullable Throwable thrown) {
    INNERMOST.set(enclosing);
    boolean ours = !STATE.compareAndSet(this, RUNNING, OVER) && isInterruptedOnceLanded();
    boolean othersInterrupt;
    if (ours) {
      // Work that took an expected interrupt for its own leaves ours standing in its place.
      boolean standing = Thread.interrupted();
      othersInterrupt = foundInterrupted || (standing && interruptExpected);
    } else {
      othersInterrupt =
          interruptExpected || (onSubmitter && thrown != null && Causes.tookInterrupt(thrown));
    }
    if (enclosingInterrupts() > enclosingInterruptsAtStart
        || interruptedAtStart
        || othersInterrupt) {
      thread.interrupt();
    }
    if (ours) {
      countInEnclosing(-1);
    }
  }

  /** Enclosing runs must keep it too, unless it may be the interrupt of one of them. */
  private void noteOthersInterrupt() {
    foundInterrupted = true;
    for (ThreadRun run = enclosing; run != null; run = run.enclosing) {
      if (run.state != RUNNING) {
        return;
      }
    }
    for (ThreadRun run = enclosing; run != null; run = run.enclosing) {
      run.foundInterrupted = true;
    }
  }

  private void countInEnclosing(int delta) {
    for (ThreadRun run = enclosing; run != null; run = run.enclosing) {
      INNER.getAndAdd(run, delta);
    }
  }

  private int enclosingInterrupts() {
    int interrupts = 0;
    for (ThreadRun run = enclosing; run != null; run = run.enclosing) {
      interrupts += run.isInterruptedOnceLanded() ? 1 : 0;
    }
    return interrupts;
  }

  /** Waits for an interrupt that is on its way, or it could hit the thread's next job. */
  @SuppressWarnings("ThreadPriorityCheck") // Yielding only shortens the wait.
  private boolean isInterruptedOnceLanded() {
    while (state == INTERRUPTING) {
      Thread.yield();
    }
    return state == INTERRUPTED;
  }
}
