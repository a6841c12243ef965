package dev.waitgroup.spring;

import dev.waitgroup.TaskGroup;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeansException;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/**
 * Finds the groups that one context owns. It looks them up and is not given them, because Spring
 * stops a bean ahead of whatever was injected into it, whatever their phases say.
 *
 * <p>A <em>plain</em> bean is a finished singleton that no {@link FactoryBean} makes. Only those
 * can be had without the factory's lock.
 */
final class GroupBeans {
  private final ConfigurableListableBeanFactory beans;

  GroupBeans(ConfigurableListableBeanFactory beans) {
    this.beans = beans;
  }

  /**
   * Lists each group once, creating lazy ones. A group goes by its own bean's name, or by a view's
   * if only views of it are beans. The groups of a parent context are left to that context.
   */
  Map<String, TaskGroup> byName() {
    return owned(beans.getBeansOfType(TaskGroup.class, false, true));
  }

  /** As {@link #byName}, but leaves out the lazy groups that have not been made. */
  Map<String, TaskGroup> existingByName() {
    return owned(find(this::existing));
  }

  /** Lists the groups that exist in the parents, which may still be starting on another thread. */
  Set<TaskGroup> ofParents() {
    Set<TaskGroup> groups = new HashSet<>();
    for (GroupBeans parent = parent(); parent != null; parent = parent.parent()) {
      groups.addAll(namesOfRoots(parent.find(parent::existing)).keySet());
    }
    return groups;
  }

  boolean belongsToParent(TaskGroup group) {
    return ofParents().contains(group.root());
  }

  /** Returns the name of a plain bean that is the group or a view of it. */
  @Nullable String plainNameOf(TaskGroup group) {
    return namesOfRoots(find(name -> finished(beans, name))).get(group.root());
  }

  boolean parentHasPlainBeanOf(TaskGroup group) {
    GroupBeans parent = parent();
    return parent != null
        && (parent.plainNameOf(group) != null || parent.parentHasPlainBeanOf(group));
  }

  /** Unlike {@code getSingleton}, it does not expose a bean that is being made. */
  static @Nullable Object finished(ConfigurableListableBeanFactory beans, String name) {
    return beans.containsSingleton(name) ? beans.getSingleton(name) : null;
  }

  /** Tells a group from a test's mock, by the one call that a mock does not record. */
  static boolean isReal(TaskGroup bean) {
    return bean.toString().startsWith("TaskGroup[");
  }

  static boolean isView(TaskGroup group) {
    return !group.root().equals(group);
  }

  private Map<String, TaskGroup> owned(Map<String, TaskGroup> found) {
    Map<TaskGroup, String> names = namesOfRoots(found);
    names.keySet().removeAll(ofParents());
    Map<String, TaskGroup> owned = new LinkedHashMap<>();
    names.forEach((group, name) -> owned.put(name, group));
    return Collections.unmodifiableMap(owned);
  }

  private static Map<TaskGroup, String> namesOfRoots(Map<String, TaskGroup> found) {
    Map<String, TaskGroup> real = new LinkedHashMap<>(found);
    real.values().removeIf(bean -> !isReal(bean));
    Map<TaskGroup, String> names = new LinkedHashMap<>();
    real.forEach(
        (name, bean) -> {
          if (!isView(bean)) {
            names.putIfAbsent(bean, name);
          }
        });
    real.forEach((name, bean) -> names.putIfAbsent(bean.root(), name));
    return names;
  }

  private Map<String, TaskGroup> find(Function<String, @Nullable Object> lookUp) {
    Map<String, TaskGroup> found = new LinkedHashMap<>();
    for (String name : beans.getBeanNamesForType(TaskGroup.class, false, false)) {
      if (lookUp.apply(name) instanceof TaskGroup group) {
        found.put(name, group);
      }
    }
    return found;
  }

  private @Nullable Object existing(String name) {
    Object bean = finished(beans, name);
    try {
      return bean instanceof FactoryBean ? beans.getBean(name) : bean;
    } catch (BeansException broken) {
      // A factory that fails must not keep the other groups from their drain.
      LogFactory.getLog(GroupBeans.class).warn("The group " + name + " is unavailable", broken);
      return null;
    }
  }

  private @Nullable GroupBeans parent() {
    return beans.getParentBeanFactory() instanceof ConfigurableListableBeanFactory parent
        ? new GroupBeans(parent)
        : null;
  }
}
