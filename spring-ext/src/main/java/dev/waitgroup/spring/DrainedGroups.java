package dev.waitgroup.spring;

import dev.waitgroup.TaskGroup;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;

/**
 * The groups that one context drains: those that it has at the end of start-up or as the close
 * begins, and any that an {@code @Async} call was left to in between.
 */
final class DrainedGroups {
  private final GroupBeans beans;
  private final FailureLog failures;
  private final TaskGroup supplied;
  private final Map<Executor, Boolean> covered = new ConcurrentHashMap<>();

  // Guarded by this, which is never held while the factory is asked.
  private final Map<TaskGroup, String> names = new LinkedHashMap<>();
  private Set<TaskGroup> inherited = Set.of();
  private boolean started;
  private boolean closing;

  DrainedGroups(GroupBeans beans, FailureLog failures, TaskGroup supplied) {
    this.beans = beans;
    this.failures = failures;
    this.supplied = supplied;
  }

  /** Comes at the end of start-up, and creates the lazy groups. */
  void start() {
    Map<String, TaskGroup> own = beans.byName();
    Set<TaskGroup> theirs = beans.ofParents();
    synchronized (this) {
      own.forEach(this::add);
      if (supplied.count() > 0) {
        // A post-processor may have replaced the starter's group after it took calls.
        add("early @Async calls", supplied);
      }
      inherited = theirs;
      started = true;
      covered.clear();
    }
  }

  /** Returns each group with its name. No group joins them after the first call. */
  Map<TaskGroup, String> close() {
    boolean first;
    synchronized (this) {
      if (!started) {
        // FailedStart has the groups of a start-up that did not get that far.
        return Map.of();
      }
      first = !closing;
      closing = true;
    }
    Map<String, TaskGroup> existing = first ? beans.existingByName() : Map.of();
    synchronized (this) {
      existing.forEach(this::add);
      return new LinkedHashMap<>(names);
    }
  }

  /**
   * Says whether a drain waits for the tasks of a {@link TaskGroup#executor}. It neither creates
   * nor waits for a bean.
   */
  boolean covers(Executor groupExecutor) {
    Boolean known = covered.get(groupExecutor);
    if (known == null) {
      TaskGroup group = Wrappers.groupOf(groupExecutor);
      known = group == null || covers(group.root());
      covered.put(groupExecutor, known);
    }
    return known;
  }

  private boolean covers(TaskGroup group) {
    boolean theirs = beans.parentHasPlainBeanOf(group);
    String name = beans.plainNameOf(group);
    synchronized (this) {
      if (theirs || inherited.contains(group) || names.containsKey(group)) {
        return true;
      }
      if (name == null || closing) {
        return false;
      }
      if (started) {
        // Its bean may be removed before the close.
        add(name, group);
      }
      return true;
    }
  }

  private void add(String name, TaskGroup group) {
    if (names.putIfAbsent(group, name) == null) {
      failures.watch(name, group);
    }
  }
}
