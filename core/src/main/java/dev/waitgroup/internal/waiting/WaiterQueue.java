package dev.waitgroup.internal.waiting;

import dev.waitgroup.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * The waiters of one group: a singly linked list, newest first, that grows only at its head.
 *
 * <p>The thread that reaches zero moves the {@code released} mark up to that zero's ticket. Its CAS
 * makes it the sole owner of the tickets that the mark passed, and it fires their waiters. The
 * invariants, which docs/design.md argues race by race:
 *
 * <ol>
 *   <li>Tickets fall strictly along the list, so an owner's waiters are adjacent.
 *   <li>The mark passes a ticket only after a zero that followed the drawing of that ticket.
 *   <li>A newcomer pushes and then reads the mark; an owner moves the mark and then reads the head.
 *       At least one of them sees the other.
 *   <li>A link skips only waiters that are finished, or that their owner reaches from where it
 *       stands. That stays true for ever, so links need no ordering: a stale one makes a longer
 *       walk.
 * </ol>
 *
 * <p>What a subclass needs is protected, and hidden from the API documentation, and so out of the
 * reach of that subclass's users.
 *
 * @hidden
 */
public abstract class WaiterQueue extends StateWord {
  private static final VarHandle HEAD = Handles.field(MethodHandles.lookup(), "head", Waiter.class);
  private static final VarHandle RELEASED =
      Handles.field(MethodHandles.lookup(), "released", long.class);
  private static final VarHandle CREDIT =
      Handles.field(MethodHandles.lookup(), "credit", int.class);

  private volatile @Nullable Waiter head;

  /** Every ticket up to this one has seen its zero. */
  private volatile long released;

  /** How many waiters may leave before the next sweep. Only an estimate, so writes may race. */
  private volatile int credit;

  protected WaiterQueue(int count, long lastTicket) {
    super(count, lastTicket);
  }

  /**
   * Makes a node, which the subclass may hand out as a handle of its own type.
   *
   * @hidden
   */
  protected abstract Waiter newWaiter(long ticket, Runnable action, @Nullable Waiter next);

  final boolean isReleased(long ticket) {
    return ticket <= released;
  }

  /**
   * Queues the action, or returns null without running it if its zero has already come.
   *
   * @hidden
   */
  protected final @Nullable Waiter enrol(Runnable action) {
    while (true) {
      // Reading the head before drawing the ticket is what keeps the list sorted.
      Waiter top = head;
      long ticket = drawTicket();
      if (ticket == NO_TICKET) {
        return null;
      }
      Waiter waiter = newWaiter(ticket, action, top);
      if (HEAD.compareAndSet(this, top, waiter)) {
        return waiter.settle() ? waiter : null;
      }
    }
  }

  @Override
  final void reachedZero(long lastTicket) {
    // The mark may already be further on: the owner of a later zero then took these waiters too.
    for (long mark = released; mark < lastTicket; mark = released) {
      if (RELEASED.compareAndSet(this, mark, lastTicket)) {
        release(mark, lastTicket);
        return;
      }
    }
  }

  /** Fires the waiters with tickets above {@code after}, up to and including {@code last}. */
  private void release(long after, long last) {
    Waiter first = head;
    while (first != null && first.ticket() > last) {
      first.wakeIfWaitingAt(last);
      first = first.next;
    }
    if (first == null || first.ticket() <= after) {
      return;
    }

    boolean hasActions = false;
    Waiter rest = first;
    while (rest != null && rest.ticket() > after) {
      hasActions |= !rest.wakeIfThread();
      rest = rest.next;
    }
    rest = skipFinished(rest);

    // If newer waiters are on top, one node of the batch stays for the next release or sweep.
    HEAD.compareAndSet(this, first, rest);
    if (credit > 0) {
      // The waiters that earned it are gone.
      credit = 0;
    }
    if (hasActions) {
      fireAll(first, after, rest);
    } else {
      first.next = rest;
    }
  }

  private static void fireAll(Waiter first, long after, @Nullable Waiter rest) {
    Actions.run(
        () -> {
          Waiter waiter = first;
          while (waiter != null && waiter.ticket() > after) {
            Waiter next = waiter.next;
            // A registration that its caller keeps must not keep the rest of the batch.
            waiter.next = rest;
            waiter.fire();
            waiter = next;
          }
        });
  }

  /**
   * Accounts for a waiter that left. A sweep that finds n waiters alive earns n/2 departures of
   * credit, so leaving is amortised O(1) and the dead stay in proportion to the living.
   */
  final void waiterLeft() {
    // Whoever finds no credit sweeps, even beside another sweeper: that one may be descheduled.
    if ((int) CREDIT.getAndAdd(this, -1) <= 0) {
      credit = sweep() / 2;
    }
  }

  /** Unlinks finished waiters in place and returns how many others it passed. */
  private int sweep() {
    Waiter top = head;
    if (top == null) {
      return 0;
    }
    int alive = 0;
    for (Waiter waiter = top; waiter != null; ) {
      Waiter next = skipFinished(waiter.next);
      waiter.next = next;
      alive += waiter.isFinished() ? 0 : 1;
      waiter = next;
    }
    if (top.isFinished()) {
      HEAD.compareAndSet(this, top, top.next);
    }
    return alive;
  }

  private static @Nullable Waiter skipFinished(@Nullable Waiter waiter) {
    while (waiter != null && waiter.isFinished()) {
      waiter = waiter.next;
    }
    return waiter;
  }
}
