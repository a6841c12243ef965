package dev.waitgroup;

import java.time.Duration;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * The terms on which one view of a group lets tasks in.
 *
 * @param supervisor the group's
 * @param sponsor the task whose follow-ups these are, if they are
 * @param budget the innermost limit, if there is one
 */
record Admission(Supervisor supervisor, @Nullable Task sponsor, @Nullable Budget budget) {
  /** Admits the task or throws. One that may not wait gets its slot here. */
  void admit(Task task, boolean mayWait) {
    String reason = letIn(task, mayWait);
    if (reason != null) {
      throw refuse(task.name, reason);
    }
  }

  /** Admits a task that may not wait, and builds no exception unless someone listens. */
  boolean tryAdmit(Task task) {
    String reason = letIn(task, false);
    if (reason != null && supervisor.audience.hasListeners()) {
      var unused = refuse(task.name, reason);
    }
    return reason == null;
  }

  boolean refusesAll() {
    return supervisor.headcount.refuses(sponsor);
  }

  /** Returns null, or the reason for a refusal. The count comes last, as it cannot be undone. */
  private @Nullable String letIn(Task task, boolean mayWait) {
    String reason = budget == null ? null : claim(budget, task, mayWait);
    if (reason == null && supervisor.headcount.tryEnter(sponsor)) {
      task.startClock();
      supervisor.roster.add(task);
      // A canceller marks the group and then reads the roster, so one of us sees the other.
      if (supervisor.isCancelled()) {
        Cancellation.askLatecomer(task);
      }
      return null;
    }
    if (task.slot != null) {
      task.slot.release();
      task.slot.handOver();
    }
    return refusesAll() ? supervisor.whyClosed() : reason;
  }

  private static @Nullable String claim(Budget budget, Task task, boolean mayWait) {
    Slot slot = new Slot(budget);
    task.slot = slot;
    return slot.claim(mayWait);
  }

  private RejectedExecutionException refuse(String name, String reason) {
    var refusal =
        new TaskRefusedException(supervisor, name, reason, supervisor.causeOfCancellation());
    supervisor.audience.tellListeners(name, Ending.refused(refusal), Duration.ZERO);
    return refusal;
  }
}
