package dev.waitgroup.spring;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.waitgroup.RunningTask;
import dev.waitgroup.TaskGroup;
import java.lang.ref.WeakReference;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Finds the {@code @Async} calls that will never begin. An executor that discards a job tells
 * nobody, so a thread looks for these signs for as long as any call is queued:
 *
 * <ul>
 *   <li>The call's future is done.
 *   <li>Its work has been garbage-collected.
 *   <li>Its pool is one that discards, and has stayed idle.
 *   <li>The collector cannot tell, its pool has stayed idle, and no call is running. This sign is
 *       the last resort, since a rejection handler or a wrapper may have put the job elsewhere.
 * </ul>
 *
 * <p>An idle pool is no sign while a group on the way to it has tasks that wait for a slot. If a
 * call begins after all, it counts afresh.
 */
final class QueuedCalls {
  private static final long PERIOD_NANOS = MILLISECONDS.toNanos(50);

  /** One look is not enough: a pool seems idle while a worker is between its queue and its job. */
  static final int LOOKS = 5;

  /** A long queue is looked at less often, so that looking takes little of a core. */
  private static final long NANOS_PER_JOB = 5_000;

  private static final class Job {
    final WeakReference<Callable<?>> work;
    final boolean heldByItsFuture;
    final @Nullable ThreadPoolExecutor pool;
    final List<TaskGroup> groups;
    int idleLooks;

    Job(Callable<?> work, boolean heldByItsFuture, Executor executor) {
      this.work = new WeakReference<>(work);
      this.heldByItsFuture = heldByItsFuture;
      this.pool = Wrappers.poolOf(executor);
      this.groups = Wrappers.groupsOf(executor);
    }
  }

  private final Map<AsyncCall, Job> jobs = new ConcurrentHashMap<>();
  private final BooleanSupplier noneIsRunning;
  private final AtomicBoolean looking = new AtomicBoolean();
  private volatile boolean closing;
  private boolean warned;
  private int stalledLooks;
  private boolean collectorIgnoresUs;

  QueuedCalls(BooleanSupplier noneIsRunning) {
    this.noneIsRunning = noneIsRunning;
  }

  void add(AsyncCall call, Callable<?> work, boolean heldByItsFuture, Executor executor) {
    jobs.put(call, new Job(work, heldByItsFuture, executor));
    if (!looking.get() && looking.compareAndSet(false, true)) {
      Background.start("waitgroup-queued-calls", this::lookUntilEmpty);
    }
  }

  void remove(AsyncCall call) {
    jobs.remove(call);
  }

  /** From now on a discarded call would hold up the close. */
  void hurry() {
    closing = true;
  }

  private void lookUntilEmpty() {
    do {
      LockSupport.parkNanos(PERIOD_NANOS + (closing ? 0 : NANOS_PER_JOB * jobs.size()));
      look();
    } while (!jobs.isEmpty() || !retire());
  }

  /** Returns false if a call has come meanwhile, and no other thread will look at it. */
  private boolean retire() {
    looking.set(false);
    return jobs.isEmpty() || !looking.compareAndSet(false, true);
  }

  private void look() {
    boolean stalled = noneIsRunning.getAsBoolean();
    boolean inDoubt = false;
    Map<TaskGroup, Boolean> waiting = new HashMap<>();
    for (Map.Entry<AsyncCall, Job> entry : jobs.entrySet()) {
      AsyncCall call = entry.getKey();
      Job job = entry.getValue();
      ThreadPoolExecutor pool = job.pool;
      boolean idle =
          pool != null
              && isIdle(pool)
              && job.groups.stream()
                  .noneMatch(group -> waiting.computeIfAbsent(group, QueuedCalls::hasWaitingTasks));
      boolean telling =
          (pool != null && discards(pool))
              || (stalled && (job.heldByItsFuture || collectorIgnoresUs));
      job.idleLooks = idle && telling ? job.idleLooks + 1 : 0;
      if (!call.isQueued() || call.futureIsDone()) {
        call.drop();
        remove(call);
      } else if (job.idleLooks >= LOOKS || job.work.refersTo(null)) {
        discarded(call);
      } else {
        inDoubt |= pool == null || (idle && !telling);
      }
    }
    stalledLooks = closing && stalled && inDoubt ? stalledLooks + 1 : 0;
    if (stalledLooks == LOOKS) {
      // A closing application makes little garbage, and one collection is cheaper than the grace.
      WeakReference<Object> garbage = new WeakReference<>(new Object());
      System.gc();
      collectorIgnoresUs = !garbage.refersTo(null);
    }
  }

  private void discarded(AsyncCall call) {
    if (call.drop() && !warned) {
      warned = true;
      LogFactory.getLog(QueuedCalls.class)
          .warn("An executor has discarded an @Async call. Each such call counts as cancelled.");
    }
  }

  private static boolean isIdle(ThreadPoolExecutor pool) {
    return pool.getQueue().isEmpty() && pool.getActiveCount() == 0;
  }

  private static boolean hasWaitingTasks(TaskGroup group) {
    return group.running().stream().anyMatch(RunningTask::isWaiting);
  }

  private static boolean discards(ThreadPoolExecutor pool) {
    Class<?> policy = pool.getRejectedExecutionHandler().getClass();
    return policy == ThreadPoolExecutor.DiscardPolicy.class
        || policy == ThreadPoolExecutor.DiscardOldestPolicy.class
        || pool.isShutdown();
  }
}
