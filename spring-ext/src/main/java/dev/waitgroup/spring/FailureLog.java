package dev.waitgroup.spring;

import dev.waitgroup.EndedTask;
import dev.waitgroup.TaskFailedException;
import dev.waitgroup.TaskGroup;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ConfigurableApplicationContext;

/**
 * Puts lost tasks in the application's log.
 *
 * <p>The core logs through {@code java.util.logging}, which closes in a shutdown hook of its own,
 * and a coroutine's failure goes to standard error. So once the application is stopping, this class
 * logs every task of every group that fails or is refused, whoever else has heard of it.
 */
final class FailureLog {
  private static final int MAX_REFUSALS = 100;
  private static final Log log = LogFactory.getLog(FailureLog.class);

  private record Failure(String taskName, @Nullable Throwable cause) {}

  private final ConfigurableApplicationContext context;

  /** Filled only while stopping, when both the handler and the listener may hear of one failure. */
  private final Set<Failure> logged = ConcurrentHashMap.newKeySet();

  private final AtomicLong refusals = new AtomicLong();

  FailureLog(ConfigurableApplicationContext context) {
    this.context = context;
  }

  /** The handler of the group that the starter supplies. */
  void handle(TaskFailedException failure) {
    if (!isStopping() || logged.add(new Failure(failure.taskName(), failure.getCause()))) {
      log.error(failure.getMessage(), failure.getCause());
    }
  }

  /** Leaves out a failure that is about to end its task, and that Spring's handler has had. */
  void skip(String taskName, Throwable cause) {
    if (isStopping()) {
      logged.add(new Failure(taskName, cause));
    }
  }

  void watch(String name, TaskGroup group) {
    var unused = group.onTaskEnd(task -> ended(name, group, task));
  }

  private void ended(String name, TaskGroup group, EndedTask task) {
    if (task.outcome() == EndedTask.Outcome.FAILED) {
      if (isStopping() && logged.add(new Failure(task.name(), task.failure()))) {
        log.error(name + ": " + task, task.failure());
      }
    } else if (task.outcome() == EndedTask.Outcome.CANCELLED) {
      // The report names the tasks that the drain itself cancels, and counts @Async calls.
      if (group.isShutdown() && !group.isCancelled() && !task.name().equals(AsyncCall.NAME)) {
        log.warn(name + ": " + task);
      }
    } else if (task.outcome() == EndedTask.Outcome.REFUSED && context.isClosed()) {
      refused(name, task);
    }
  }

  /** A consumer that is still running may be refused thousands of times. */
  private void refused(String name, EndedTask task) {
    long count = refusals.incrementAndGet();
    if (count <= MAX_REFUSALS) {
      String last = count == MAX_REFUSALS ? ". Further refusals are not logged" : "";
      log.warn(name + ": " + task + " while the application was stopping" + last);
    }
  }

  /** The JVM may be exiting well before this context closes, since contexts close one by one. */
  private boolean isStopping() {
    return context.isClosed() || Exits.hasBegun();
  }
}
