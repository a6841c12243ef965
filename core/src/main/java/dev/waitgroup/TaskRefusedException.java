package dev.waitgroup;

import dev.waitgroup.internal.threads.Retries;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/** A group's refusal of a task. It knows its group, which tells it from an executor's refusal. */
final class TaskRefusedException extends RejectedExecutionException implements Retries.Refusal {
  private static final long serialVersionUID = 1;

  private final transient Object group;

  /** The group has stopped, and is not merely full. */
  private final boolean closed;

  TaskRefusedException(
      Object group, String name, String reason, boolean closed, @Nullable Throwable cause) {
    super(Names.task(name) + " refused: " + reason, cause);
    this.group = group;
    this.closed = closed;
  }

  @Override
  public boolean isFinal() {
    return closed;
  }

  boolean isFrom(Object candidate) {
    return group == candidate;
  }
}
