package dev.waitgroup.internal.limiting;

import dev.waitgroup.internal.Handles;
import dev.waitgroup.internal.threads.Errand;
import dev.waitgroup.internal.threads.Retries;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * One task's claim on a {@link Budget}. Under nested limits a task has a chain of these, and takes
 * them from the innermost outwards, so that it holds no shared slot while it waits for its own.
 *
 * <pre>
 * NEW -> WAITING -> STARTING <-> HELD -> GONE, where any of the middle steps may be skipped
 * </pre>
 */
public final class Slot implements Line.Entry {
  /** How a task waits. */
  public enum Kind {
    /** It is refused instead. */
    CANNOT_WAIT,
    /** It carries its own context, so the thread that frees the slot may resume it. */
    RESUMED,
    /** It would take on the context of whoever starts it, so the {@link Starter} does. */
    STARTED
  }

  private static final int NEW = 0;
  private static final int WAITING = 1;
  private static final int STARTING = 2;
  private static final int HELD = 3;
  private static final int GONE = 4;

  private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", int.class);
  private static final VarHandle JOINED =
      Handles.field(MethodHandles.lookup(), "joined", boolean.class);

  private final Budget budget;
  private final Kind kind;
  private final @Nullable Slot outer;
  private volatile int state;

  /** It counts against the budget's bound. */
  private boolean joined;

  /** What to run when this slot is granted. Published by the line; null once it is too late. */
  private @Nullable Errand turn;

  /** The thread that is inside {@link #turn}. Others may read a stale value, but not their own. */
  private @Nullable Thread runner;

  /** Written before the starter gets the second try. */
  private boolean startedAgain;

  public Slot(Budget budget, Kind kind) {
    this.budget = budget;
    this.kind = kind;
    this.outer = budget.outer == null ? null : new Slot(budget.outer, kind);
  }

  /** The step at admission. Returns null, or the reason for a refusal. */
  public @Nullable String claim() {
    budget.touch();
    boolean hasPlace = budget.tryJoin();
    joined = hasPlace && budget.bound != Budget.UNBOUNDED;
    if (kind == Kind.CANNOT_WAIT && !(hasPlace && tryTakeOwn())) {
      return "no slot is free under the limit of " + budget.limit;
    }
    if (!hasPlace) {
      return "the bound of " + budget.bound + " waiting tasks is reached";
    }
    return outer == null ? null : outer.claim();
  }

  /** Returns true if the chain is held now. If not, {@link #waitInLine} or the end must follow. */
  public boolean tryTake() {
    return tryTakeOwn() && (outer == null || outer.tryTake());
  }

  /** Runs the errand once the chain is held, if ever. That may be before this returns. */
  public void waitInLine(Errand start) {
    if (state == HELD && outer != null) {
      outer.waitInLine(start);
      return;
    }
    budget.touch();
    turn = new Turn(start);
    budget.countWaiting();
    if (move(NEW, WAITING)) {
      budget.lineUp(this);
    } else {
      turn = null;
      budget.deserted();
    }
    budget.passOn();
  }

  /** Has the starter repeat a start that was tried at once. The task keeps its chain meanwhile. */
  public void startAgain(Errand start) {
    budget.countStarting(1);
    startedAgain = true;
    if (move(HELD, STARTING)) {
      budget.startAgain(start);
    } else {
      budget.countStarting(-1);
    }
  }

  /** Says that the work is on its executor or under way, so that newcomers cannot overtake it. */
  public void started() {
    for (Slot slot = this; slot != null; slot = slot.outer) {
      slot.budget.touch();
      slot.stopStarting();
    }
  }

  /**
   * Makes room under the bounds, ahead of {@link #release}. Any thread may, any number of times.
   */
  public void quitBounds() {
    for (Slot slot = this; slot != null; slot = slot.outer) {
      if (slot.joined && JOINED.compareAndSet(slot, true, false)) {
        slot.budget.quit();
      }
    }
  }

  /** Gives up the chain. Runs nobody's code, and {@link #handOver} must follow. */
  public void release() {
    quitBounds();
    if (outer != null) {
      outer.release();
    }
    budget.touch();
    int before = (int) STATE.getAndSet(this, GONE);
    turn = null;
    if (before == STARTING) {
      budget.countStarting(-1);
    }
    if (before == WAITING) {
      budget.deserted();
    } else if (before == STARTING || before == HELD) {
      budget.giveBack();
    }
  }

  /**
   * Gives up the chain before the dependents of the task's future run, as they may wait for a
   * successor. A solo thread would start that itself, out of order, so it only quits the bounds.
   *
   * @param hasDependents if not, a successor that this thread may resume is left to {@link
   *     #handOver}
   */
  public void releaseAhead(boolean hasDependents) {
    for (Slot slot = this; slot != null; slot = slot.outer) {
      if (slot.isSolo()) {
        quitBounds();
        return;
      }
    }
    release();
    for (Slot slot = this; slot != null; slot = slot.outer) {
      slot.budget.passOnAhead(hasDependents);
    }
  }

  /** Says that the task's ending, which runs other people's code, is no part of its start. */
  public void ending() {
    for (Slot slot = this; slot != null; slot = slot.outer) {
      if (slot.runner == Thread.currentThread() || slot.startedAgain) {
        slot.budget.starter.stepAside();
      }
    }
  }

  /**
   * Does the part of {@link #handOver} that runs nobody's code on this thread. Returns true if that
   * was all of it.
   */
  public boolean handOverToStarter() {
    boolean outerIsDone = outer == null || outer.handOverToStarter();
    return budget.leaveToStarter() && outerIsDone;
  }

  public void handOver() {
    if (outer != null) {
      outer.handOver();
    }
    // The loop that runs this slot's turn will take the next, which keeps the stack flat.
    if (runner != Thread.currentThread()) {
      budget.passOn();
    }
  }

  /** Says whether the task still lacks a slot of the chain. */
  public boolean isLacking() {
    return state <= WAITING || (outer != null && outer.isLacking());
  }

  /** Says whether the calling thread is the only one that has ever touched the limit. */
  public boolean isSolo() {
    return budget.isSolo();
  }

  public Retries retries() {
    return budget.retries;
  }

  @Override
  public boolean isWaiting() {
    return state == WAITING;
  }

  @Nullable Errand turn() {
    return turn;
  }

  boolean tryGrant() {
    if (kind != Kind.STARTED) {
      return move(WAITING, HELD);
    }
    boolean granted = move(WAITING, STARTING);
    if (granted) {
      budget.countStarting(1);
    }
    return granted;
  }

  private boolean tryTakeOwn() {
    if (!budget.tryTake(kind)) {
      return false;
    }
    if (move(NEW, HELD)) {
      return true;
    }
    // The task ended meanwhile.
    budget.giveBack();
    budget.passOn();
    return false;
  }

  private void stopStarting() {
    if (state == STARTING && move(STARTING, HELD)) {
      budget.countStarting(-1);
    }
  }

  private boolean move(int from, int to) {
    return STATE.compareAndSet(this, from, to);
  }

  /** Goes on to the outer slots, and starts the task if they are free. */
  private final class Turn extends Errand {
    private final Errand start;

    Turn(Errand start) {
      super(start);
      this.start = start;
    }

    @Override
    public boolean mayRunHere() {
      return kind == Kind.RESUMED && start.mayRunHere();
    }

    @Override
    public boolean isStart() {
      return kind == Kind.STARTED;
    }

    @Override
    public void run() {
      runner = Thread.currentThread();
      try {
        if (outer == null || outer.tryTake()) {
          start.run();
        } else {
          outer.waitInLine(start);
        }
      } catch (OutOfMemoryError error) {
        if (kind != Kind.STARTED) {
          throw error;
        }
        start.runWithoutThread(error);
      } finally {
        runner = null;
        if (!startedAgain) {
          stopStarting();
        }
      }
    }

    @Override
    public void runWithoutThread(Throwable cause) {
      if (kind == Kind.STARTED) {
        start.runWithoutThread(cause);
      } else {
        run();
      }
    }
  }
}
