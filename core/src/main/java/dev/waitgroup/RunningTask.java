package dev.waitgroup;

import java.time.Duration;

/** An unfinished task, as {@link TaskGroup#running} saw it. Immutable. */
public final class RunningTask {
  private final String name;
  private final Duration age;

  RunningTask(String name, Duration age) {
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
   * Describes the task on one line, for a log.
   *
   * @return text such as {@code upload (1250 ms)}
   */
  @Override
  public String toString() {
    return Names.oneLine(name) + " (" + age.toMillis() + " ms)";
  }
}
