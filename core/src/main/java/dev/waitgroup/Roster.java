package dev.waitgroup;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Who is in a {@link TaskGroup}, and whether more may come.
 *
 * <p>All of it is one immutable snapshot that each change replaces by CAS. Admitting, leaving,
 * shutting down, counting and starting to wait are therefore linearizable against one another, and
 * a refused task is never counted, not even for an instant.
 *
 * <p>Waiting is {@link WaitGroup}'s job. The first waiter of a busy period installs a gate, a group
 * with a count of one, and the last task to leave counts it down.
 */
final class Roster {
  private static final VarHandle STATE =
      Handles.field(MethodHandles.lookup(), "state", State.class);

  /** The gate of every idle roster: it stays at zero. */
  private static final WaitGroup IDLE = new WaitGroup();

  private enum Phase {
    OPEN,
    SHUT_DOWN,
    CANCELLED
  }

  /** A list of tasks, newest first. Links only ever skip closed tasks, so they may race freely. */
  private static final class Link {
    final Task task;
    @Nullable Link next;

    Link(Task task, @Nullable Link next) {
      this.task = task;
      this.next = next;
    }
  }

  /**
   * {@code departures} counts since the last sweep, and so bounds the closed tasks still listed.
   */
  private record State(
      Phase phase, int count, int departures, @Nullable Link newest, @Nullable WaitGroup gate) {}

  private volatile State state = new State(Phase.OPEN, 0, 0, null, null);

  int count() {
    return state.count;
  }

  boolean isCancelled() {
    return state.phase == Phase.CANCELLED;
  }

  /** Counts the task, unless it is too late. An open sponsor gets it past a shutdown. */
  boolean admit(Task task, @Nullable Task sponsor) {
    while (true) {
      State seen = state;
      // A sponsor that is open now is counted in what was just read; its leaving fails the CAS.
      boolean sponsored = seen.phase == Phase.SHUT_DOWN && sponsor != null && !sponsor.isClosed();
      if (seen.phase != Phase.OPEN && !sponsored) {
        return false;
      }
      Link link = new Link(task, seen.newest);
      if (replace(seen, new State(seen.phase, seen.count + 1, seen.departures, link, seen.gate))) {
        return true;
      }
    }
  }

  /** Stops counting one task, which must already be marked closed. */
  void leave() {
    while (true) {
      State seen = state;
      int count = seen.count - 1;
      boolean sweep = seen.departures >= count;
      Link newest = skipClosed(seen.newest);
      WaitGroup gate = count == 0 ? null : seen.gate;
      if (replace(
          seen, new State(seen.phase, count, sweep ? 0 : seen.departures + 1, newest, gate))) {
        if (count == 0 && seen.gate != null) {
          seen.gate.done();
        } else if (sweep) {
          sweep(newest);
        }
        return;
      }
    }
  }

  void shutDown() {
    advanceTo(Phase.SHUT_DOWN);
  }

  /** Returns the tasks that the caller must cancel: none, unless this is the first call. */
  List<Task> cancel() {
    return advanceTo(Phase.CANCELLED) ? openTasks() : List.of();
  }

  /** Returns a group that reaches zero when this roster is next empty. */
  WaitGroup gate() {
    while (true) {
      State seen = state;
      if (seen.count == 0) {
        return IDLE;
      }
      if (seen.gate != null) {
        return seen.gate;
      }
      WaitGroup gate = new WaitGroup(1);
      if (replace(seen, new State(seen.phase, seen.count, seen.departures, seen.newest, gate))) {
        return gate;
      }
    }
  }

  /** Returns the tasks that have not been closed, newest first. */
  List<Task> openTasks() {
    List<Task> tasks = new ArrayList<>();
    for (Link link = skipClosed(state.newest); link != null; link = skipClosed(link.next)) {
      tasks.add(link.task);
    }
    return tasks;
  }

  private boolean advanceTo(Phase phase) {
    while (true) {
      State seen = state;
      if (seen.phase.compareTo(phase) >= 0) {
        return false;
      }
      if (replace(seen, new State(phase, seen.count, seen.departures, seen.newest, seen.gate))) {
        return true;
      }
    }
  }

  private boolean replace(State seen, State next) {
    if (STATE.compareAndSet(this, seen, next)) {
      return true;
    }
    // Retrying at once would drag the snapshot between cores and fail the winner's next change too.
    Spinning.backOff();
    return false;
  }

  private static void sweep(@Nullable Link link) {
    while (link != null) {
      Link next = skipClosed(link.next);
      link.next = next;
      link = next;
    }
  }

  private static @Nullable Link skipClosed(@Nullable Link link) {
    while (link != null && link.task.isClosed()) {
      link = link.next;
    }
    return link;
  }
}
