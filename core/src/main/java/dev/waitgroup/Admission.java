package dev.waitgroup;

import dev.waitgroup.internal.limiting.Budget;
import dev.waitgroup.internal.limiting.Slot;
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
record Admission(Supervisor supervisor, @Nullable Member sponsor, @Nullable Budget budget) {
  /** Admits the task or throws. One that cannot wait gets its slot here. */
  void admit(Member task, Slot.Kind kind) {
    String reason = letIn(task, kind);
    if (reason != null) {
      throw refuse(task.name, reason);
    }
  }

  /** Admits a task that cannot wait, and builds no exception unless someone listens. */
  boolean tryAdmit(Member task) {
    String reason = letIn(task, Slot.Kind.CANNOT_WAIT);
    if (reason != null && supervisor.audience.hasListeners()) {
      var unused = refuse(task.name, reason);
    }
    return reason == null;
  }

  boolean refusesAll() {
    return supervisor.refuses(sponsor);
  }

  /** Returns null, or the reason for a refusal. The count comes last, as it cannot be undone. */
  private @Nullable String letIn(Member task, Slot.Kind kind) {
    Slot slot = budget == null ? null : new Slot(budget, kind);
    task.slot = slot;
    String reason = slot == null ? null : slot.claim();
    if (reason == null && supervisor.tryEnrol(task, sponsor)) {
      return null;
    }
    if (slot != null) {
      slot.release();
      slot.handOver();
    }
    return reason == null || refusesAll() ? supervisor.whyClosed() : reason;
  }

  private RejectedExecutionException refuse(String name, String reason) {
    var refusal =
        new TaskRefusedException(
            supervisor, name, reason, refusesAll(), supervisor.causeOfCancellation());
    supervisor.audience.tellListeners(name, Ending.refused(refusal), Duration.ZERO);
    return refusal;
  }
}
