package dev.waitgroup;

import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/** A group's refusal of a task. It knows its group, which tells it from an executor's refusal. */
final class TaskRefusedException extends RejectedExecutionException {
  private static final long serialVersionUID = 1;

  private final transient Object group;

  TaskRefusedException(Object group, String name, String reason, @Nullable Throwable cause) {
    super(Names.task(name) + " refused: " + reason, cause);
    this.group = group;
  }

  boolean isFrom(Object candidate) {
    return group == candidate;
  }
}
