package dev.waitgroup.benchmarks;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.util.concurrent.atomic.AtomicLongArray;
import kotlinx.coroutines.CompletableJob;

/** Something that keeps account of running tasks. A fork sees one kind, so the calls inline. */
interface Ledger {
  Object enter();

  void close(Object task);

  static Ledger of(String kind) {
    return switch (kind) {
      case "taskGroup" -> new OfTaskGroup(TaskGroup.create());
      case "floor" -> new Floor(new AtomicLongArray(2 * Floor.COUNT));
      case "childJob" -> new OfJob(Coroutines.supervisor());
      default -> throw new IllegalArgumentException(kind);
    };
  }

  /** This library. */
  record OfTaskGroup(TaskGroup tasks) implements Ledger {
    @Override
    public Object enter() {
      return tasks.enter("task");
    }

    @Override
    public void close(Object task) {
      ((Task) task).close();
    }
  }

  /**
   * The least that counting tasks and knowing their age can cost: one timed record and two atomic
   * adds. It cannot list, refuse or cancel them.
   */
  record Floor(AtomicLongArray words) implements Ledger {
    /** The count sits in the middle, on a cache line of its own. */
    private static final int COUNT = 32;

    private record Entry(String name, long start) {}

    @Override
    public Object enter() {
      words.getAndIncrement(COUNT);
      return new Entry("task", System.nanoTime());
    }

    @Override
    public void close(Object task) {
      words.getAndDecrement(COUNT);
    }
  }

  /** A coroutine's parent, which can list and cancel its children but knows no names or ages. */
  record OfJob(CompletableJob parent) implements Ledger {
    @Override
    public Object enter() {
      return Coroutines.childOf(parent);
    }

    @Override
    public void close(Object task) {
      ((CompletableJob) task).complete();
    }
  }
}
