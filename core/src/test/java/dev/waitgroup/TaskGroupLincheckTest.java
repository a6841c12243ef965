package dev.waitgroup;

import dev.waitgroup.support.Scenarios;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicIntegerArray;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Admission against shutdown, cancellation and the waits, compared with a specification. */
public class TaskGroupLincheckTest {
  private static final int INVOCATIONS = Scenarios.DEEP ? 10_000 : 150;

  private static final List<String> RACES =
      List.of(
          // admission against shutdown and a wait
          "count | enter 0 | shutdown; watch 0; count | enter 1; close 1",
          // admission against cancel
          "enter 0 | enter 1 | cancel | cancel",
          // a follow-up against its sponsor's end
          "enter 0; shutdown | followUp 1 | close 0 | watch 0",
          // waits against the last departure and reuse
          "enter 0 | watch 0 | close 0; enter 1 | watch 1",
          // a sweep against arrivals
          "enter 0; enter 1; enter 2 | close 1 | close 0 | enter 3");

  private final Scenarios scenarios =
      new Scenarios(Real.class, Specification.class, "count; endings");

  @Test
  @Tag("model")
  void admissionShutdownAndWaitingAreLinearizable() {
    scenarios.modelCheck(RACES, INVOCATIONS);
  }

  @Test
  void theSameHoldsOnRealThreads() {
    scenarios.stress(RACES, INVOCATIONS);
  }

  /** A real group. Tasks and waits live in numbered slots. */
  public static final class Real {
    private final TaskGroup tasks = TaskGroup.create();
    private final Task[] entered = new Task[4];
    private final AtomicIntegerArray cancelled = new AtomicIntegerArray(4);
    private final AtomicIntegerArray released = new AtomicIntegerArray(2);

    public boolean enter(int slot) {
      return admit(tasks, slot);
    }

    public boolean followUp(int slot) {
      return admit(entered[0].followUps(), slot);
    }

    public void close(int slot) {
      if (entered[slot] != null) {
        entered[slot].close();
      }
    }

    public void shutdown() {
      tasks.shutdown();
    }

    public void cancel() {
      tasks.cancel();
    }

    public int count() {
      return tasks.count();
    }

    public void watch(int slot) {
      tasks.onZero(() -> released.incrementAndGet(slot));
    }

    public String endings() {
      return tasks.running().stream().map(RunningTask::name).sorted().toList()
          + " "
          + cancelled
          + released;
    }

    private boolean admit(TaskGroup group, int slot) {
      Task task = group.tryEnter(Integer.toString(slot));
      if (task != null) {
        task.onCancel(() -> cancelled.incrementAndGet(slot));
      }
      entered[slot] = task;
      return task != null;
    }
  }

  /** The same on one thread. */
  public static final class Specification {
    private final Set<Integer> open = new TreeSet<>();
    private final Set<Integer> watching = new HashSet<>();
    private final int[] cancelled = new int[4];
    private final int[] released = new int[2];
    private boolean refusing;

    public boolean enter(int slot) {
      return !refusing && open.add(slot);
    }

    public boolean followUp(int slot) {
      return open.contains(0) && open.add(slot);
    }

    public void close(int slot) {
      open.remove(slot);
      release();
    }

    public void shutdown() {
      refusing = true;
    }

    public void cancel() {
      refusing = true;
      open.forEach(slot -> cancelled[slot] = 1);
    }

    public int count() {
      return open.size();
    }

    public void watch(int slot) {
      watching.add(slot);
      release();
    }

    public String endings() {
      return open + " " + Arrays.toString(cancelled) + Arrays.toString(released);
    }

    private void release() {
      if (open.isEmpty()) {
        watching.forEach(slot -> released[slot] = 1);
      }
    }
  }
}
