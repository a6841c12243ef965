package dev.waitgroup;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * One task's claim on a {@link Budget}. Under nested limits a task has a chain of these, and takes
 * them from the innermost outwards, so that it holds no shared slot while it waits for its own.
 *
 * <pre>
 * NEW -> WAITING -> HELD -> GONE, where any of the middle steps may be skipped
 * </pre>
 */
final class Slot {
  private static final int NEW = 0;
  private static final int WAITING = 1;
  private static final int HELD = 2;
  private static final int GONE = 3;

  private static final VarHandle STATE = Handles.field(MethodHandles.lookup(), "state", int.class);

  private final Budget budget;
  private final @Nullable Slot outer;
  private volatile int state;
  private boolean joined;

  /** What to run when the whole chain is held. Published by the line; null once it is too late. */
  private @Nullable Runnable start;

  /** The thread that is inside {@link #start}. Others may read a stale value, but not their own. */
  private @Nullable Thread starter;

  /** Who got this slot next. Only the thread that released it uses this. */
  private @Nullable Slot successor;

  Slot(Budget budget) {
    this.budget = budget;
    this.outer = budget.outer == null ? null : new Slot(budget.outer);
  }

  /** The step at admission. Returns null, or the reason for a refusal. */
  @Nullable String claim(boolean mayWait) {
    joined = budget.tryJoin();
    if (!mayWait && !(joined && tryTake())) {
      return "no slot is free under the limit of " + budget.limit;
    }
    if (!joined) {
      return "the bound of " + budget.bound + " waiting tasks is reached";
    }
    return outer == null ? null : outer.claim(mayWait);
  }

  /** Returns true if the chain is held now. If not, {@code later} runs when it is, if ever. */
  boolean take(Runnable later) {
    return (tryTake() || waitInLine(later)) && (outer == null || outer.take(later));
  }

  /** Makes room under the bounds ahead of {@link #release}, on the thread that will call that. */
  void quitBounds() {
    for (Slot slot = this; slot != null; slot = slot.outer) {
      slot.quitBound();
    }
  }

  /** Gives up the chain and chooses successors. Runs nobody's code: {@link #handOver} does that. */
  void release() {
    if (outer != null) {
      outer.release();
    }
    quitBound();
    int before = (int) STATE.getAndSet(this, GONE);
    start = null;
    if (before == WAITING) {
      budget.deserted();
    } else if (before == HELD) {
      budget.giveBack();
      successor = budget.grantNext();
    }
  }

  void handOver() {
    if (outer != null) {
      outer.handOver();
    }
    if (starter == Thread.currentThread()) {
      // The task ended inside its start. That loop takes the successor, which keeps the stack flat.
      starter = null;
    } else {
      startAll(takeSuccessor());
    }
    budget.signalIfVacant();
  }

  boolean isWaiting() {
    return state == WAITING;
  }

  boolean tryGrant() {
    return move(WAITING, HELD);
  }

  private void quitBound() {
    if (joined) {
      joined = false;
      budget.quit();
    }
  }

  private boolean tryTake() {
    if (!budget.tryTake()) {
      return false;
    }
    if (move(NEW, HELD)) {
      return true;
    }
    // The task ended meanwhile.
    budget.giveBack();
    startAll(budget.grantNext());
    budget.signalIfVacant();
    return false;
  }

  /** Returns true if the slot turned out to be free after all. */
  private boolean waitInLine(Runnable later) {
    start = later;
    budget.countWaiting();
    if (move(NEW, WAITING)) {
      budget.lineUp(this);
    } else {
      start = null;
      budget.deserted();
    }
    Slot granted = budget.grantNext();
    if (granted != this) {
      startAll(granted);
    }
    budget.signalIfVacant();
    return granted == this;
  }

  private static void startAll(@Nullable Slot first) {
    if (first != null) {
      Actions.run(
          () -> {
            Slot next = first;
            while (next != null) {
              next = next.startTask();
            }
          });
    }
  }

  /** Returns the successor if the task ended inside its start. */
  private @Nullable Slot startTask() {
    Runnable later = start;
    if (later == null) {
      return null;
    }
    starter = Thread.currentThread();
    if (outer == null || outer.take(later)) {
      Actions.runGuarded(later);
    }
    boolean endedHere = starter == null;
    starter = null;
    return endedHere ? takeSuccessor() : null;
  }

  private @Nullable Slot takeSuccessor() {
    Slot next = successor;
    successor = null;
    return next;
  }

  private boolean move(int from, int to) {
    return STATE.compareAndSet(this, from, to);
  }
}
