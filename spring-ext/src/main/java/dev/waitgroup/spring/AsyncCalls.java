package dev.waitgroup.spring;

import static dev.waitgroup.spring.AsyncCall.NAME;

import dev.waitgroup.RunningTask;
import dev.waitgroup.TaskGroup;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;

/**
 * The unfinished {@code @Async} calls of one context. No call is refused, so each counts in the
 * first of these that admits it:
 *
 * <ol>
 *   <li>the {@linkplain DefaultGroup default group}, if it exists yet;
 *   <li>the {@linkplain #late late group}, which stays open until every other has drained;
 *   <li>the follow-ups of the late task that makes it;
 *   <li>a group of its own, which nobody waits for.
 * </ol>
 */
final class AsyncCalls implements DisposableBean {
  static final String LATE = "late @Async calls";

  /** Who made a call, which may be counted on its executor's thread. */
  record Origin(Thread thread, @Nullable TaskGroup followUps) {}

  /** For the calls that tasks make during the drain, since they cannot name their follow-ups. */
  final TaskGroup late = TaskGroup.create();

  final QueuedCalls queued = new QueuedCalls(this::noneIsRunning);
  final FailureLog failures;

  private final DefaultGroup defaultGroup;
  private final DrainedGroups drained;
  private final boolean mayInterrupt;
  private final Set<AsyncCall> unfinished = ConcurrentHashMap.newKeySet();

  AsyncCalls(
      DefaultGroup defaultGroup, DrainedGroups drained, FailureLog failures, boolean mayInterrupt) {
    this.defaultGroup = defaultGroup;
    this.drained = drained;
    this.failures = failures;
    this.mayInterrupt = mayInterrupt;
    failures.watch(LATE, late);
  }

  AsyncCall newCall() {
    Origin origin = new Origin(Thread.currentThread(), late.isShutdown() ? lateFollowUps() : null);
    AsyncCall call = new AsyncCall(this, origin);
    if (!mayInterrupt) {
      call.spare();
    }
    return call;
  }

  /** Says whether a drain waits for the tasks of a {@link TaskGroup#executor}. */
  boolean isDrained(Executor groupExecutor) {
    return drained.covers(groupExecutor);
  }

  /** Says whether the late calls would have counted in this group, under whatever name. */
  boolean belongIn(TaskGroup group) {
    return group.equals(defaultGroup.find());
  }

  /** Lists a group's tasks, oldest first, with the late calls that belong in it. */
  static List<RunningTask> runningIn(TaskGroup group, @Nullable AsyncCalls calls) {
    if (calls == null || calls.late.count() == 0 || !calls.belongIn(group)) {
      return group.running();
    }
    return Stream.concat(group.running().stream(), calls.late.running().stream())
        .sorted(Comparator.comparing(RunningTask::age).reversed())
        .toList();
  }

  void count(AsyncCall call, Origin origin) {
    unfinished.add(call);
    if (!call.watchIn(usual(), NAME) && !call.watchIn(late, NAME) && !followUp(call, origin)) {
      // So TaskGroup.current() works in the call, and refuses what nobody would wait for.
      TaskGroup own = TaskGroup.create();
      failures.watch(LATE, own);
      call.spare();
      call.watchIn(own, NAME);
      own.cancel();
    }
  }

  /** Lets the listeners hear of an executor's refusal, which only a submitted task can tell. */
  void refused(RejectedExecutionException refusal) {
    try {
      usual()
          .execute(
              NAME,
              job -> {
                throw refusal;
              },
              () -> {});
    } catch (RejectedExecutionException expected) {
      // The caller gets the executor's own.
    }
  }

  void forget(AsyncCall call) {
    unfinished.remove(call);
    queued.remove(call);
  }

  List<AsyncCall> unfinished() {
    return List.copyOf(unfinished);
  }

  /** Says whether the groups hold only calls that their cancellation would not interrupt. */
  boolean areAllSpared(Collection<TaskGroup> groups) {
    return !mayInterrupt
        && groups.stream()
            .flatMap(group -> group.running().stream())
            .allMatch(task -> task.name().equals(NAME));
  }

  boolean hasEnded(AsyncCall call) {
    return !unfinished.contains(call);
  }

  /** This bean is made early, so the executors have been destroyed, and have had their wait. */
  @Override
  public void destroy() {
    int count = unfinished.size();
    if (count > 0) {
      LogFactory.getLog(AsyncCalls.class)
          .warn("The context has closed with unfinished @Async calls: " + count);
    }
  }

  private TaskGroup usual() {
    TaskGroup found = defaultGroup.find();
    return found == null ? late : found;
  }

  private boolean followUp(AsyncCall call, Origin origin) {
    if (origin.followUps() != null) {
      return call.watchIn(origin.followUps(), NAME);
    }
    // A stage that depends on a call's future runs on its thread, just after the call itself.
    return unfinished.stream()
        .anyMatch(
            other -> other.hasRunOn(origin.thread()) && call.watchIn(other.followUps(), NAME));
  }

  private @Nullable TaskGroup lateFollowUps() {
    try {
      TaskGroup followUps = TaskGroup.current();
      return followUps.root().equals(late) ? followUps : null;
    } catch (IllegalStateException outsideATask) {
      return null;
    }
  }

  private boolean noneIsRunning() {
    return unfinished.stream().allMatch(AsyncCall::isQueued);
  }
}
