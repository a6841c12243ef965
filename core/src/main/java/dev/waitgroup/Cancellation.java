package dev.waitgroup;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The order in which a cancelled group tells its tasks.
 *
 * <ol>
 *   <li>Work on executors is interrupted first, as that runs nobody's code and cannot be held up.
 *   <li>Cancel actions run, and coroutines, stages and sources are stopped.
 *   <li>Work on its submitter's thread is interrupted. An enclosing task's action may have
 *       interrupted that thread too, and only in this order can {@link ThreadRun} tell.
 *   <li>When everyone has been asked, futures are completed and subscribers are signalled.
 * </ol>
 */
final class Cancellation {
  /** The {@link Task#onCancel} actions of one task, newest first, and who added each. */
  record Action(Runnable action, Thread owner, @Nullable Action earlier) {}

  private final List<TaskDriver> stopped = new ArrayList<>();

  /** For a task that was admitted just as the canceller passed. */
  static void askLatecomer(Task task) {
    Cancellation cancellation = new Cancellation();
    cancellation.ask(task);
    cancellation.runDependents();
  }

  void askAll(List<Task> tasks) {
    List<Task> others = new ArrayList<>();
    List<Task> onSubmitters = new ArrayList<>();
    List<ThreadRun> runs = new ArrayList<>();
    for (Task task : tasks) {
      if (task.wayToStop() instanceof Execution<?> execution) {
        ThreadRun run = execution.runOnSubmitter();
        if (run == null) {
          ask(task);
        } else {
          onSubmitters.add(task);
          runs.add(run);
        }
      } else {
        others.add(task);
      }
    }
    if (!runs.isEmpty()) {
      Set<Thread> owners = actionOwners(others);
      runs.forEach(run -> run.expectInterruptIfOn(owners));
    }
    others.forEach(this::ask);
    onSubmitters.forEach(this::ask);
  }

  void runDependents() {
    stopped.forEach(driver -> Actions.runGuarded(driver::afterStop));
  }

  private void ask(Task task) {
    Object way = task.takeWayToStop();
    if (way instanceof TaskDriver driver) {
      Actions.runGuarded(driver::stop);
      stopped.add(driver);
    } else {
      for (Action next = (Action) way; next != null; next = next.earlier) {
        Actions.runGuarded(next.action);
      }
    }
  }

  private static Set<Thread> actionOwners(List<Task> tasks) {
    Set<Thread> owners = new HashSet<>();
    for (Task task : tasks) {
      if (task.wayToStop() instanceof Action newest) {
        for (Action next = newest; next != null; next = next.earlier) {
          owners.add(next.owner);
        }
      }
    }
    return owners;
  }
}
