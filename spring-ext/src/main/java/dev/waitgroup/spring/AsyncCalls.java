package dev.waitgroup.spring;

import static dev.waitgroup.spring.AsyncCall.NAME;
import static dev.waitgroup.spring.TaskGroupAutoConfiguration.DEFAULT_GROUP;

import dev.waitgroup.TaskGroup;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeansException;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.AbstractAutowireCapableBeanFactory;

/**
 * The unfinished {@code @Async} calls of one context. No call is refused, so each counts in the
 * first of these that admits it:
 *
 * <ol>
 *   <li>the default group;
 *   <li>the {@linkplain #late late group}, which stays open until every other has drained;
 *   <li>the follow-ups of the late task that makes it;
 *   <li>a group of its own, which nobody waits for.
 * </ol>
 */
final class AsyncCalls implements SmartInitializingSingleton, DisposableBean {
  static final String LATE = "late @Async calls";

  /** Who made a call, which may be counted on its executor's thread. */
  record Origin(Thread thread, @Nullable TaskGroup followUps) {}

  /** For the calls that tasks make during the drain, since they cannot name their follow-ups. */
  final TaskGroup late = TaskGroup.create();

  final QueuedCalls queued = new QueuedCalls(this::noneIsRunning);
  final FailureLog failures;

  private final ConfigurableListableBeanFactory beans;
  private final boolean mayInterrupt;
  private final Set<AsyncCall> unfinished = ConcurrentHashMap.newKeySet();
  private final Map<Executor, Boolean> drained = new ConcurrentHashMap<>();
  private volatile @Nullable TaskGroup usual;

  AsyncCalls(ConfigurableListableBeanFactory beans, FailureLog failures, boolean mayInterrupt) {
    this.beans = beans;
    this.failures = failures;
    this.mayInterrupt = mayInterrupt;
    failures.watch(LATE, late);
  }

  /** If the first call came after the close, looking the group up would create it anew. */
  @Override
  public void afterSingletonsInstantiated() {
    findDefaultGroup();
  }

  AsyncCall newCall() {
    if (usual == null && !creatingTheGroupIsUnsafe()) {
      findDefaultGroup();
    }
    Origin origin = new Origin(Thread.currentThread(), late.isShutdown() ? lateFollowUps() : null);
    AsyncCall call = new AsyncCall(this, origin);
    if (!mayInterrupt) {
      call.spare();
    }
    return call;
  }

  /** Says whether a drain waits for the tasks of a {@link TaskGroup#executor}. */
  boolean isDrained(Executor groupExecutor) {
    Boolean known = drained.get(groupExecutor);
    if (known == null) {
      TaskGroup group = Wrappers.groupOf(groupExecutor);
      known = group == null || new GroupBeans(beans).hasBeanOf(group);
      drained.put(groupExecutor, known);
    }
    return known;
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
    TaskGroup found = usual;
    return found == null ? late : found;
  }

  /**
   * The application's own group may need the bean that is making this call as it starts. If
   * circular references are allowed, the group would get that bean half-made, and Spring would make
   * it again.
   */
  private boolean creatingTheGroupIsUnsafe() {
    return beans instanceof AbstractAutowireCapableBeanFactory factory
        && factory.isAllowCircularReferences()
        && beans.containsBeanDefinition(DEFAULT_GROUP)
        && !beans.containsSingleton(DEFAULT_GROUP)
        && !TaskGroupAutoConfiguration.class
            .getName()
            .equals(beans.getBeanDefinition(DEFAULT_GROUP).getFactoryBeanName());
  }

  private void findDefaultGroup() {
    try {
      usual =
          beans.containsBean(DEFAULT_GROUP)
                  && beans.getBean(DEFAULT_GROUP) instanceof TaskGroup bean
                  && GroupBeans.isReal(bean)
              ? bean.root()
              : late;
    } catch (BeansException unavailable) {
      // The bean is being made or destroyed, which must not fail the call.
    }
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
