package dev.waitgroup;

import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;

/** An unfinished task, as {@link TaskGroup#running} saw it. Immutable. */
public final class RunningTask {
  private static final int MAX_NAMED = 20;

  private final String name;
  private final Duration age;
  private final boolean waiting;

  RunningTask(String name, Duration age, boolean waiting) {
    this.waiting = waiting;
    this.name = name;
    this.age = age;
  }

  /**
   * Says which task this is.
   *
   * @return the name under which it was admitted
   */
  public String name() {
    return name;
  }

  /**
   * Says how long the task had been counted.
   *
   * @return the time from its admission to the snapshot
   */
  public Duration age() {
    return age;
  }

  /**
   * Tells a task that had no slot yet under its {@linkplain TaskGroup#limitedTo(int) limit}, and so
   * had not started. One that is only queued in its executor is not waiting.
   *
   * @return true if it was waiting for a slot
   */
  public boolean isWaiting() {
    return waiting;
  }

  /**
   * Describes the task on one line, for a log.
   *
   * @return text such as {@code upload (1250 ms)} or {@code upload (40 ms, waiting)}
   */
  @Override
  public String toString() {
    return Names.oneLine(name) + " (" + age.toMillis() + (waiting ? " ms, waiting)" : " ms)");
  }

  /** Returns text such as {@code 4 running and 145 waiting at the end [a (9 ms), ...]}. */
  static String describe(List<RunningTask> tasks, String running, String when) {
    long waiting = tasks.stream().filter(RunningTask::isWaiting).count();
    String counts =
        (tasks.size() - waiting)
            + " "
            + running
            + (waiting == 0 ? "" : " and " + waiting + " waiting");
    String end = tasks.size() > MAX_NAMED ? ", ...]" : "]";
    String names =
        tasks.stream()
            .limit(MAX_NAMED)
            .map(RunningTask::toString)
            .collect(Collectors.joining(", ", " [", end));
    return counts + when + (tasks.isEmpty() ? "" : names);
  }
}
