package dev.waitgroup;

/**
 * A task of a {@link TaskGroup} failed. The cause is what it failed with. From a fail-fast group,
 * up to 16 later failures are attached as suppressed.
 */
public final class TaskFailedException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** The name of the task. */
  private final String taskName;

  TaskFailedException(String taskName, Throwable cause) {
    super(Names.task(taskName) + " failed", cause);
    this.taskName = taskName;
  }

  /**
   * Says which task failed.
   *
   * @return the name under which the task was admitted
   */
  public String taskName() {
    return taskName;
  }
}
