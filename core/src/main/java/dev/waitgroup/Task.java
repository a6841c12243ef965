package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * A task that a {@link TaskGroup} has admitted. It counts until {@link #close} or {@link #fail} is
 * called, even after it has been cancelled. Any thread may call any method.
 */
public final class Task extends RosterEntry implements AutoCloseable {
  private static final VarHandle STATE =
      Handles.field(MethodHandles.lookup(), "state", Object.class);

  private enum Mark {
    ASKED,
    CLOSING,
    CLOSED
  }

  /** Never a view: that would keep its sponsor, and so a whole line of ancestors. */
  private final TaskGroup group;

  final String name;

  /** Written before the roster publishes the task. */
  private long admittedAt;

  /** Its claim on a limit, if it is under one. */
  @Nullable Slot slot;

  /*
   * way to stop -> ASKED -> Ending -> CLOSING -> CLOSED, where the second and third may be skipped.
   *
   * The way to stop is a TaskDriver, the Cancellation.Actions so far, or null. A task that has an
   * Ending is past asking. It is listed and counted until it is CLOSED.
   */
  private volatile @Nullable Object state;

  Task(TaskGroup group, String name, @Nullable TaskDriver driver) {
    this.group = group;
    this.name = name;
    // Plain write: the roster publishes it.
    STATE.set(this, driver);
  }

  /**
   * Ends the task: as cancelled if the group has been, and otherwise as succeeded. Only the first
   * call of this or of {@link #fail} counts down.
   */
  @Override
  public void close() {
    Object before = beginClosing();
    if (!isClosing(before)) {
      Supervisor supervisor = supervisor();
      Ending ending =
          before instanceof Ending reported
              ? reported
              : supervisor.judge(null, supervisor.isCancelled());
      // Whoever reported a failure may not have got this far yet.
      if (supervisor.record(name, ending)) {
        supervisor.cancel();
      }
      leave(ending);
    }
  }

  /**
   * Reports a failure and ends the task, in that order. An answer to the group's cancellation, such
   * as an interruption, is no failure; nor, outside a scope, is a {@code CancellationException}. If
   * the task has already ended, the failure goes to the group's handler, or from a fail-fast group
   * to the log, and changes nothing.
   *
   * @param cause what went wrong
   */
  public void fail(Throwable cause) {
    Ending ending = supervisor().judge(requireNonNull(cause, "cause"), false);
    boolean counted = !isClosing(beginClosing());
    try {
      supervisor().announce(name, ending, counted ? ending : null, null);
    } finally {
      if (counted) {
        leave(ending);
      }
    }
  }

  /**
   * Adds a way to stop the task. The action runs once, on the thread that cancels the group, or on
   * this one if that has happened. It does not run if the task ended first, but may overlap a
   * {@link #close} on another thread. It should ask the work to stop and not wait for it. What it
   * throws goes to the thread's uncaught-exception handler.
   *
   * @param action what to run on cancellation
   */
  public void onCancel(Runnable action) {
    requireNonNull(action, "action");
    Object seen = state;
    for (; canBeAsked(seen); seen = state) {
      var all = new Cancellation.Action(action, Thread.currentThread(), (Cancellation.Action) seen);
      if (STATE.compareAndSet(this, seen, all)) {
        return;
      }
    }
    if (seen == Mark.ASKED) {
      Actions.runGuarded(action);
    }
  }

  /**
   * Says whether the work should stop. This turns true for all tasks at once, before any {@link
   * #onCancel} action runs.
   *
   * @return true once the group has been cancelled
   */
  public boolean isCancelled() {
    return supervisor().isCancelled();
  }

  /**
   * Returns a view of the group through which this task starts its follow-up work. While the task
   * is open, the view admits tasks even after {@link TaskGroup#shutdown}, though not after {@link
   * TaskGroup#cancel}. They are ordinary tasks of the group, under no {@linkplain
   * TaskGroup#limitedTo(int) limit}, and may outlive this one. In all else, counts and waits
   * included, the view is the group.
   *
   * @return the view
   */
  public TaskGroup followUps() {
    return group.sponsoredBy(this);
  }

  /** Follows the count. Reading the clock first would stall the fetch of its contended word. */
  void startClock() {
    admittedAt = System.nanoTime();
  }

  Supervisor supervisor() {
    return group.supervisor;
  }

  /** Gives the task an ending ahead of its close. Returns the one that stands, or null if late. */
  @Nullable Ending settle(Ending ending) {
    for (Object seen = state; !isClosing(seen); seen = state) {
      Ending standing = seen instanceof Ending earlier ? earlier.then(ending) : ending;
      if (STATE.compareAndSet(this, seen, standing)) {
        return standing;
      }
    }
    return null;
  }

  @Nullable Object wayToStop() {
    return state;
  }

  /** Returns the way to stop to one caller at most. */
  @Nullable Object takeWayToStop() {
    for (Object seen = state; canBeAsked(seen); seen = state) {
      if (STATE.compareAndSet(this, seen, Mark.ASKED)) {
        return seen;
      }
    }
    return null;
  }

  @Override
  boolean isGone() {
    return state == Mark.CLOSED;
  }

  RunningTask snapshot(long now) {
    return new RunningTask(name, Duration.ofNanos(now - admittedAt));
  }

  /** Returns the state before. Whoever finds that it was not closing must {@link #leave}. */
  private @Nullable Object beginClosing() {
    while (true) {
      Object seen = state;
      if (isClosing(seen) || STATE.compareAndSet(this, seen, Mark.CLOSING)) {
        return seen;
      }
    }
  }

  /** The slot is free before a wait can end, and the next task starts after this one has gone. */
  private void leave(Ending ending) {
    Supervisor supervisor = supervisor();
    if (supervisor.audience.hasListeners()) {
      Duration duration = Duration.ofNanos(System.nanoTime() - admittedAt);
      supervisor.audience.tellListeners(name, ending, duration);
    }
    Slot held = slot;
    if (held != null) {
      held.release();
    }
    // Needs no fence: the atomic steps that follow publish it.
    STATE.setRelease(this, Mark.CLOSED);
    supervisor.roster.remove(this);
    if (supervisor.headcount.leave()) {
      // The views for this task's follow-ups have just begun to refuse.
      supervisor.refusing.fire();
    }
    if (held != null) {
      held.handOver();
    }
  }

  private static boolean canBeAsked(@Nullable Object state) {
    return !(state instanceof Mark || state instanceof Ending);
  }

  private static boolean isClosing(@Nullable Object state) {
    return state == Mark.CLOSING || state == Mark.CLOSED;
  }
}
