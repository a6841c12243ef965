package dev.waitgroup;

import dev.waitgroup.internal.counting.Headcount;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Tells the waits of a view when it may have begun to refuse work: at shutdown and, for a task's
 * follow-ups, when that task has gone or the group is cancelled. Whoever waits registers first and
 * then checks for the event; whoever tells has first made the event true.
 */
final class Door {
  private final Headcount<?> headcount;
  private final Signal shutDown = new Signal();

  /** Used only after shutdown. A task's end thus wakes only the waits of its own follow-ups. */
  private final Map<Member, Signal> sponsors = new ConcurrentHashMap<>();

  Door(Headcount<?> headcount) {
    this.headcount = headcount;
  }

  /** Runs the action at the next such event, or at once if the last has passed. */
  Registration await(@Nullable Member sponsor, Runnable action) {
    if (sponsor == null || !headcount.isShutDown()) {
      Registration registration = shutDown.await(action);
      tellIfShutDown();
      return registration;
    }
    Registration registration =
        sponsors.computeIfAbsent(sponsor, key -> new Signal()).await(action);
    if (headcount.refuses(sponsor)) {
      tellOfEnd(sponsor);
    }
    return registration;
  }

  void tellIfShutDown() {
    if (headcount.isShutDown()) {
      shutDown.fire();
    }
  }

  void tellOfEnd(Member task) {
    Signal end = sponsors.isEmpty() ? null : sponsors.remove(task);
    if (end != null) {
      end.fire();
    }
  }

  void tellOfCancellation() {
    sponsors.keySet().forEach(this::tellOfEnd);
  }
}
