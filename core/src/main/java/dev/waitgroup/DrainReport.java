package dev.waitgroup;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a {@linkplain TaskGroup#drainBlocking drain} cost. It covers the time of that drain alone.
 * Immutable.
 */
public final class DrainReport {

  private final boolean graceRanOut;
  private final List<RunningTask> stragglers;
  private final List<RunningTask> abandoned;
  private final long failed;
  private final long cancelled;
  private final long refused;

  /** {@code stragglers} is null if the grace did not run out. */
  DrainReport(
      @Nullable List<RunningTask> stragglers,
      List<RunningTask> abandoned,
      long failed,
      long cancelled,
      long refused) {
    this.graceRanOut = stragglers != null;
    this.stragglers = stragglers == null ? List.of() : stragglers;
    this.abandoned = abandoned;
    this.failed = failed;
    this.cancelled = cancelled;
    this.refused = refused;
  }

  /**
   * Lists the tasks that were unfinished when the grace ended, and so were asked to stop. Those
   * that {@linkplain RunningTask#isWaiting were waiting} had not started.
   *
   * @return an unmodifiable list, oldest first
   */
  public List<RunningTask> stragglers() {
    return stragglers;
  }

  /**
   * Lists the tasks that were still running at the very end.
   *
   * @return an unmodifiable list, oldest first
   */
  public List<RunningTask> abandoned() {
    return abandoned;
  }

  /**
   * Counts failures.
   *
   * @return how many tasks ended as failed during the drain
   */
  public long failed() {
    return failed;
  }

  /**
   * Counts cancellations, whoever asked for them.
   *
   * @return how many tasks ended as cancelled during the drain
   */
  public long cancelled() {
    return cancelled;
  }

  /**
   * Counts the tasks that were turned away. Their callers were told, so they leave a drain
   * {@linkplain #isClean clean}.
   *
   * @return how many tasks the group or an executor refused during the drain
   */
  public long refused() {
    return refused;
  }

  /**
   * Says whether every task finished its work within the grace.
   *
   * @return true if the grace did not run out, both lists are empty, and no task failed or was
   *     cancelled
   */
  public boolean isClean() {
    return !graceRanOut && abandoned.isEmpty() && failed == 0 && cancelled == 0;
  }

  /**
   * Describes the drain on one line, for a log. It names the 20 oldest tasks of each list.
   *
   * @return {@code drained cleanly} or what was lost, and the number of refusals if there were any
   */
  @Override
  public String toString() {
    if (isClean()) {
      return refused == 0
          ? "drained cleanly"
          : "drained all that it had accepted, but " + refused + " refused";
    }
    return "drained with losses: "
        + (failed + " failed, " + cancelled + " cancelled, ")
        + (refused == 0 ? "" : refused + " refused, ")
        + (RunningTask.describe(stragglers, "running", " when the grace ended") + ", ")
        + RunningTask.describe(abandoned, "abandoned", "");
  }
}
