package dev.waitgroup.spring;

import dev.waitgroup.TaskGroup;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadPoolExecutor;
import org.jspecify.annotations.Nullable;
import org.springframework.scheduling.concurrent.ConcurrentTaskExecutor;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.util.ReflectionUtils;

/**
 * Looks behind the wrappers of an executor. No public API does so, so a class with exactly one
 * final {@code Executor} field is taken for a wrapper, and that field is read by reflection.
 */
final class Wrappers {
  /** Wrappers may form a ring. */
  private static final int MAX_DEPTH = 8;

  private static final ClassValue<List<Field>> DELEGATES =
      new ClassValue<>() {
        @Override
        protected List<Field> computeValue(Class<?> type) {
          List<Field> fields = new ArrayList<>();
          ReflectionUtils.doWithFields(type, fields::add, Wrappers::holdsAnExecutor);
          return fields.size() == 1
                  && Modifier.isFinal(fields.get(0).getModifiers())
                  && fields.get(0).trySetAccessible()
              ? fields
              : List.of();
        }
      };

  private Wrappers() {}

  /** Returns the pool that its jobs most likely go to. */
  static @Nullable ThreadPoolExecutor poolOf(@Nullable Executor executor) {
    for (int depth = 0; executor != null && depth < MAX_DEPTH; depth++) {
      if (executor instanceof ThreadPoolExecutor pool) {
        return pool;
      }
      executor = delegateOf(executor);
    }
    return null;
  }

  /** Lists the groups that its jobs pass through, any of which may keep one waiting for a slot. */
  static List<TaskGroup> groupsOf(@Nullable Executor executor) {
    List<TaskGroup> groups = new ArrayList<>();
    for (int depth = 0; executor != null && depth < MAX_DEPTH; depth++) {
      boolean ours = executor.getClass().getPackageName().equals(TaskGroup.class.getPackageName());
      TaskGroup group = ours ? groupOf(executor) : null;
      if (group != null) {
        groups.add(group.root());
      }
      executor = delegateOf(executor);
    }
    return groups;
  }

  /**
   * Returns the {@link TaskGroup#executor} that each job goes straight to. A wrapper from anywhere
   * but Spring or Micrometer may keep a queue of its own, which that group would not see.
   */
  static @Nullable Executor groupExecutorOf(@Nullable Executor executor) {
    for (int depth = 0; executor != null && depth < MAX_DEPTH; depth++) {
      String home = executor.getClass().getPackageName();
      if (!home.startsWith("org.springframework.") && !home.startsWith("io.micrometer.")) {
        return home.equals(TaskGroup.class.getPackageName()) ? executor : null;
      }
      executor = delegateOf(executor);
    }
    return null;
  }

  /** Returns the group of a {@link TaskGroup#executor}, or null if its module hides that. */
  static @Nullable TaskGroup groupOf(Executor groupExecutor) {
    Field field = ReflectionUtils.findField(groupExecutor.getClass(), null, TaskGroup.class);
    return field != null && field.trySetAccessible()
        ? (TaskGroup) ReflectionUtils.getField(field, groupExecutor)
        : null;
  }

  private static @Nullable Executor delegateOf(Executor executor) {
    try {
      if (executor instanceof ThreadPoolExecutor) {
        return null;
      }
      if (executor instanceof ThreadPoolTaskExecutor springs) {
        return springs.getThreadPoolExecutor();
      }
      if (executor instanceof ConcurrentTaskExecutor adapter) {
        return adapter.getConcurrentExecutor();
      }
      List<Field> field = DELEGATES.get(executor.getClass());
      return field.isEmpty() ? null : (Executor) ReflectionUtils.getField(field.get(0), executor);
    } catch (RuntimeException unknown) {
      // A subclass that has no pool of its own, or a class whose fields cannot be loaded.
      return null;
    }
  }

  private static boolean holdsAnExecutor(Field field) {
    return !Modifier.isStatic(field.getModifiers())
        && Executor.class.isAssignableFrom(field.getType());
  }
}
