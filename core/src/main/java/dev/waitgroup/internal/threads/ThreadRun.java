package dev.waitgroup.internal.threads;

import dev.waitgroup.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Set;
import java.util.function.BooleanSupplier;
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
 *
 * <p>The thread calls {@link #begin}, does the work, and calls {@link #end}. It then tells others
 * how the work went, and calls {@link #leave}.
 */
public final class ThreadRun {
  private static final int RUNNING = 0;
  private static final int INTERRUPTING = 1;
  private static final int INTERRUPTED = 2;
  private static final int OVER = 3;

  private static final int DEEP = 8;
  private static final int SAMPLE = 32;

  private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", int.class);
  private static final VarHandle INNER =
      Handles.field(MethodHandles.lookup(), "innerInterrupts", int.class);

  private static final ThreadLocal<@Nullable ThreadRun> INNERMOST = new ThreadLocal<>();

  /** True if the thread is the submitter's, who goes on with it afterwards. */
  public final boolean onSubmitter;

  /** The task whose work this is, or null for the body of a scope. */
  private final @Nullable Object task;

  private final Thread thread = Thread.currentThread();
  private final @Nullable ThreadRun previous = INNERMOST.get();
  private final @Nullable ThreadRun enclosing = atWork(previous);
  private final int depth = previous == null ? 1 : previous.depth + 1;
  private final int enclosingInterruptsAtStart = interruptsFrom(enclosing);
  private final boolean interruptedAtStart = thread.isInterrupted();

  // Only the thread itself uses these.
  private boolean ended;

  private boolean spared;
  private int tasksStarted;

  private volatile int state;

  /** The interrupts of runs inside this one that have yet to be cleared. */
  private volatile int innerInterrupts;

  /** The flag was set, by no run, when this run or one inside it was interrupted. */
  private volatile boolean foundInterrupted;

  /** Cancel actions that this thread added are running, and may well interrupt it. */
  private volatile boolean interruptExpected;

  private ThreadRun(@Nullable Object task, boolean onSubmitter) {
    this.task = task;
    this.onSubmitter = onSubmitter;
  }

  public static ThreadRun begin(@Nullable Object task, boolean onSubmitter) {
    ThreadRun run = new ThreadRun(task, onSubmitter);
    INNERMOST.set(run);
    return run;
  }

  /** Returns the task whose work this thread is in, or null. */
  public static @Nullable Object currentTask() {
    ThreadRun run = atWork(INNERMOST.get());
    while (run != null && run.task == null) {
      run = run.enclosing;
    }
    return run == null ? null : run.task;
  }

  /** Says whether this thread runs a task or is finishing one, and so has its thread-locals. */
  public static boolean isWorker() {
    ThreadRun run = INNERMOST.get();
    while (run != null && run.task == null) {
      run = run.previous;
    }
    return run != null;
  }

  /**
   * Counts a task that this thread is starting, and says whether a recursion may be under way:
   * always inside deeply nested runs, and now and then inside any run.
   */
  static boolean mayBeRecursing() {
    ThreadRun run = INNERMOST.get();
    return run != null && (run.depth >= DEEP || ++run.tasksStarted % SAMPLE == 0);
  }

  /**
   * For work that is beginning and has no run of its own. Returns null outside any run. Otherwise
   * the result says, when the work ends, whether it does so inside the same run, and {@link
   * #sharedAnInterrupt}.
   */
  public static @Nullable BooleanSupplier watchForSharedInterrupt() {
    ThreadRun host = atWork(INNERMOST.get());
    if (host == null) {
      return null;
    }
    int atStart = interruptsFrom(host);
    boolean flagAtStart = host.thread.isInterrupted();
    return () ->
        host.thread == Thread.currentThread()
            && !host.ended
            && shared(interruptsFrom(host), atStart, flagAtStart);
  }

  public void expectInterruptIfOn(Set<Thread> actionOwners) {
    // If the canceller is the thread itself, the work is not running and cannot hide an interrupt.
    interruptExpected = thread != Thread.currentThread() && actionOwners.contains(thread);
  }

  public void interrupt() {
    if (!stopRunning(INTERRUPTING)) {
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

  /** Ends the run. {@code threwInterrupt} says that the work cleared the flag by throwing. */
  public void end(boolean threwInterrupt) {
    ended = true;
    boolean ours = !stopRunning(OVER) && isInterruptedOnceLanded();
    boolean othersInterrupt;
    if (ours) {
      // Work that took an expected interrupt for its own leaves ours standing in its place.
      boolean standing = Thread.interrupted();
      othersInterrupt = foundInterrupted || (standing && interruptExpected);
    } else {
      othersInterrupt = interruptExpected || (onSubmitter && threwInterrupt);
    }
    if (interruptsFrom(enclosing) > enclosingInterruptsAtStart
        || interruptedAtStart
        || othersInterrupt) {
      thread.interrupt();
    }
    if (ours) {
      countInEnclosing(-1);
    }
  }

  /** Clears, until the end of this run, an interrupt that an enclosing run has had already. */
  public void spare() {
    spared = interruptedAtStart && enclosingInterruptsAtStart > 0 && Thread.interrupted();
  }

  /** Says whether the work could see an interrupt that was meant for an enclosing run. */
  public boolean sharedAnInterrupt() {
    return shared(
        interruptsFrom(enclosing), enclosingInterruptsAtStart, interruptedAtStart && !spared);
  }

  public void leave() {
    INNERMOST.set(previous);
  }

  /** One call site, so that the first interrupt needs no memory to link its own. */
  private boolean stopRunning(int next) {
    return STATE.compareAndSet(this, RUNNING, next);
  }

  private static boolean shared(int interrupts, int atStart, boolean flagAtStart) {
    return interrupts > atStart || (flagAtStart && atStart > 0);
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

  private static @Nullable ThreadRun atWork(@Nullable ThreadRun run) {
    return run != null && run.ended ? run.enclosing : run;
  }

  private static int interruptsFrom(@Nullable ThreadRun innermost) {
    int interrupts = 0;
    for (ThreadRun run = innermost; run != null; run = run.enclosing) {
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
