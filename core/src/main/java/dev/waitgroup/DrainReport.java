package dev.waitgroup;

import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What a {@linkplain TaskGroup#drainBlocking drain} cost. It covers the time of that drain alone.
 * Immutable.
 */
public final class DrainReport {
  private static final int MAX_NAMED = 20;

  private final boolean graceRanOut;
  private final List<RunningTask> stragglers;
  private final List<RunningTask> abandoned;
  private final long failed;
  private final long cancelled;

  /** {@code stragglers} is null if the grace did not run out. */
  DrainReport(
      @Nullable List<RunningTask> stragglers,
      List<RunningTask> abandoned,
      long failed,
      long cancelled) {
    this.graceRanOut = stragglers != null;
    this.stragglers = stragglers == null ? List.of() : stragglers;
    this.abandoned = abandoned;
    this.failed = failed;
    this.cancelled = cancelled;
  }

  /**
   * Lists the tasks that were running when the grace ended, and so were asked to stop.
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
   * Says whether every task finished its work within the grace.
   *
   * @return true if the grace did not run out, both lists are empty and both counts are zero
   */
  public boolean isClean() {
    return !graceRanOut && abandoned.isEmpty() && failed == 0 && cancelled == 0;
  }

  /**
   * Describes the drain on one line, for a log. It names the 20 oldest tasks of each list.
   *
   * @return {@code drained cleanly}, or what was lost
   */
  @Override
  public String toString() {
    if (isClean()) {
      return "drained cleanly";
    }
    return "drained with losses: "
        + (failed + " failed, " + cancelled + " cancelled, ")
        + (describe(stragglers, "running when the grace ended") + ", ")
        + describe(abandoned, "abandoned");
  }

  private static String describe(List<RunningTask> tasks, String what) {
    String end = tasks.size() > MAX_NAMED ? ", ...]" : "]";
    String names =
        tasks.stream()
            .limit(MAX_NAMED)
            .map(RunningTask::toString)
            .collect(Collectors.joining(", ", " [", end));
    return tasks.size() + " " + what + (tasks.isEmpty() ? "" : names);
  }
}
