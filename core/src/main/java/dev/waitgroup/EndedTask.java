package dev.waitgroup;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A task that has ended or was refused, as {@link TaskGroup#onTaskEnd} hears of it. Immutable. */
public final class EndedTask {
  /** How a task ended. */
  public enum Outcome {
    /** It finished its work. */
    SUCCEEDED,
    /** It threw something that is no cancellation. */
    FAILED,
    /** It was stopped, or never started. */
    CANCELLED,
    /** The group or the executor turned it away, and the caller was told. */
    REFUSED
  }

  private final String name;
  private final Outcome outcome;
  private final Duration duration;
  private final @Nullable Throwable failure;

  EndedTask(String name, Outcome outcome, Duration duration, @Nullable Throwable failure) {
    this.name = name;
    this.outcome = outcome;
    this.duration = duration;
    this.failure = failure;
  }

  /**
   * Says which task this is.
   *
   * @return the name under which it was given to the group
   */
  public String name() {
    return name;
  }

  /**
   * Says how the task ended.
   *
   * @return the outcome
   */
  public Outcome outcome() {
    return outcome;
  }

  /**
   * Says how long the task was counted, which includes any wait for a slot or a thread.
   *
   * @return the time from its admission to its end; zero if the group refused it
   */
  public Duration duration() {
    return duration;
  }

  /**
   * Says what went wrong.
   *
   * @return what a failed task threw, or the refusal of a refused one; otherwise null
   */
  public @Nullable Throwable failure() {
    return failure;
  }

  /**
   * Describes the task on one line, for a log.
   *
   * @return text such as {@code upload FAILED (1250 ms)}
   */
  @Override
  public String toString() {
    return Names.oneLine(name) + " " + outcome + " (" + duration.toMillis() + " ms)";
  }
}
