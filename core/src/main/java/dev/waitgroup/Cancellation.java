package dev.waitgroup;

import dev.waitgroup.internal.threads.Procession;
import dev.waitgroup.internal.threads.ThreadRun;
import dev.waitgroup.internal.waiting.Actions;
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
 *   <li>When everyone has been asked, subscribers are signalled and then futures are completed:
 *       first that of the task whose failure is the cause, and then the others, mostly from the
 *       oldest. A dependent may wait for a future whose turn is later, so that part is a {@link
 *       Procession}.
 * </ol>
 *
 * <p>Each step can be tried again after the memory has run out, and goes on where it was.
 */
final class Cancellation extends Procession {
  private final Member[] inOrder;
  private final @Nullable Stoppable[] stopped;
  private int asked;
  private boolean hasFutures;

  /** Completes the future of the task that failed, if it has one. */
  private @Nullable Runnable completeCause;

  Cancellation(List<Member> tasks) {
    super(tasks.size() + 1);
    List<Member> order = new ArrayList<>();
    List<Member> others = new ArrayList<>();
    List<Member> onSubmitters = new ArrayList<>();
    List<ThreadRun> runs = new ArrayList<>();
    Set<Thread> owners = new HashSet<>();
    for (Member task : tasks) {
      Stoppable way = task.wayToStop();
      ThreadRun run = way == null ? null : way.runOnSubmitter();
      if (run != null) {
        onSubmitters.add(task);
        runs.add(run);
      } else if (way != null && way.onlyInterrupts()) {
        order.add(task);
      } else {
        others.add(task);
      }
      if (way != null) {
        way.listOwners(owners);
      }
    }
    for (ThreadRun run : runs) {
      run.expectInterruptIfOn(owners);
    }
    order.addAll(others);
    order.addAll(onSubmitters);
    inOrder = order.toArray(new Member[0]);
    stopped = new Stoppable[inOrder.length];
  }

  void askAll() {
    for (; asked < inOrder.length; asked++) {
      Stoppable way = inOrder[asked].takeWayToStop();
      stopped[asked] = way;
      try {
        if (way != null) {
          way.stop();
        }
      } catch (Throwable thrown) {
        Actions.reportUncaught(thrown);
      }
    }
  }

  /**
   * Follows {@link #askAll}, and frees the slots that would otherwise wait for their futures'
   * turns.
   *
   * @param completeCause completes the failed task's future, on any thread; null if there is none
   * @param othersComeFirst other people's code will run before {@link #runDependents}
   */
  void prepare(@Nullable Runnable completeCause, boolean othersComeFirst) {
    this.completeCause = completeCause;
    int futures = completeCause == null ? 0 : 1;
    boolean others = othersComeFirst;
    for (Stoppable way : stopped) {
      if (way != null && way.completesAfterStop()) {
        futures++;
        way.freeSlotIfEnded();
      } else if (way != null && !way.onlyInterrupts()) {
        others = true;
      }
    }
    hasFutures = futures > 0;
    if (futures > 1 || (hasFutures && others)) {
      watch();
    }
  }

  void runDependents() {
    for (Stoppable way : stopped) {
      if (way != null && !way.completesAfterStop()) {
        afterStop(way);
      }
    }
    if (hasFutures) {
      walk();
    }
  }

  /** The roster lists the newest first. */
  @Override
  protected void take(int step) {
    Stoppable way = step == 0 ? null : stopped[stopped.length - step];
    if (step == 0 && completeCause != null) {
      Actions.runGuarded(completeCause);
    } else if (way != null && way.completesAfterStop()) {
      afterStop(way);
    }
  }

  private static void afterStop(Stoppable way) {
    try {
      way.afterStop();
    } catch (Throwable thrown) {
      Actions.reportUncaught(thrown);
    }
  }
}
