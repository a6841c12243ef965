package dev.waitgroup.internal.waiting;

import dev.waitgroup.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * One node of the {@link WaiterQueue}, which decides whether its action is fired or withdrawn.
 *
 * <p>Firing is the common case and takes no atomic instruction. Anyone else who wants the action
 * first flags the waiter as contested and then reads the queue's mark, while the owner moved the
 * mark and then reads the flag. So either the contender sees that it is too late, or the owner sees
 * the flag and a CAS decides between them.
 *
 * <pre>
 * (new) -> CONTESTED <-> WAITING
 *          CONTESTED  -> DUE | WITHDRAWN
 * </pre>
 */
public class Waiter {
  private static final int WAITING = 0;
  private static final int CONTESTED = 1;
  private static final int DUE = 2;
  private static final int WITHDRAWN = 3;
  private static final int STATUS_BITS = 2;
  private static final int STATUS_MASK = (1 << STATUS_BITS) - 1;

  private static final VarHandle STAMP = Handles.field(MethodHandles.lookup(), "stamp", long.class);

  private final WaiterQueue queue;

  /*
   * bits 63..2  ticket, constant
   * bits  1..0  status
   *
   * One field for both keeps a waiter at 32 bytes.
   */
  private volatile long stamp;

  /** Cleared by whoever wins the waiter. Others use it as a hint, where stale means "not yet". */
  private @Nullable Runnable action;

  @Nullable Waiter next;

  protected Waiter(WaiterQueue queue, long ticket, Runnable action, @Nullable Waiter next) {
    this.queue = queue;
    this.action = action;
    this.next = next;
    // Plain write: the push publishes it.
    STAMP.set(this, stampOf(ticket, CONTESTED));
  }

  long ticket() {
    return stamp >>> STATUS_BITS;
  }

  boolean isFinished() {
    return action == null;
  }

  /**
   * Completes enrolment after the push. Returns false if the zero came first and no owner has taken
   * the action, which then stays with the caller.
   */
  boolean settle() {
    long ticket = ticket();
    if (queue.isReleased(ticket)) {
      return !withdraw();
    }
    // Needs no fence: an owner that still sees the flag merely takes the slow path. The write may
    // replace that owner's DUE, which is harmless, as every later cancel finds the mark moved.
    STAMP.setRelease(this, stampOf(ticket, WAITING));
    return true;
  }

  /** Returns true if the action will never run. */
  public final boolean cancel() {
    move(WAITING, CONTESTED);
    // A count of zero means that an owner is on its way to the mark.
    if (queue.isReleased(ticket()) || queue.currentCount() == 0) {
      // Binds a second canceller, which may have read the mark in time, to the same answer.
      move(CONTESTED, DUE);
    } else {
      withdraw();
    }
    return status() == WITHDRAWN;
  }

  /** For the owner: fires this waiter only if it is a blocked thread, and says whether it is. */
  boolean wakeIfThread() {
    if (action instanceof BlockingWait) {
      fire();
      return true;
    }
    return false;
  }

  /**
   * For the owner of an earlier zero: wakes a thread that was spinning then and has queued since.
   * That thread withdraws this waiter itself.
   */
  void wakeIfWaitingAt(long lastTicket) {
    if (action instanceof BlockingWait wait && wait.endsAt(lastTicket)) {
      wait.run();
    }
  }

  /** For the owner: runs the action unless it has been run or withdrawn. */
  void fire() {
    if (status() == CONTESTED) {
      move(CONTESTED, DUE);
    }
    Runnable due = action;
    if (due != null && status() != WITHDRAWN) {
      action = null;
      Actions.runGuarded(due);
    }
  }

  private boolean withdraw() {
    if (!move(CONTESTED, WITHDRAWN)) {
      return false;
    }
    action = null;
    queue.waiterLeft();
    return true;
  }

  private int status() {
    return (int) stamp & STATUS_MASK;
  }

  private boolean move(int from, int to) {
    long ticket = ticket();
    return STAMP.compareAndSet(this, stampOf(ticket, from), stampOf(ticket, to));
  }

  private static long stampOf(long ticket, int status) {
    return (ticket << STATUS_BITS) | status;
  }
}
