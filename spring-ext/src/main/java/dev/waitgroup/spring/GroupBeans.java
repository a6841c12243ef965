package dev.waitgroup.spring;

import dev.waitgroup.TaskGroup;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/**
 * Finds the groups that one context owns. It looks them up and is not given them, because Spring
 * stops a bean ahead of whatever was injected into it, whatever their phases say.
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
    Map<TaskGroup, String> names = new LinkedHashMap<>();
    Map<String, TaskGroup> found =
        new LinkedHashMap<>(beans.getBeansOfType(TaskGroup.class, false, true));
    found.values().removeIf(bean -> !isReal(bean));
    found.forEach(
        (name, bean) -> {
          if (!isView(bean)) {
            names.putIfAbsent(bean, name);
          }
        });
    found.forEach((name, bean) -> names.putIfAbsent(bean.root(), name));

    Map<String, TaskGroup> owned = new LinkedHashMap<>();
    names.forEach(
        (group, name) -> {
          if (!belongsToParent(group)) {
            owned.put(name, group);
          }
        });
    return Collections.unmodifiableMap(owned);
  }

  boolean belongsToParent(TaskGroup group) {
    return beans.getParentBeanFactory() instanceof ListableBeanFactory parent
        && BeanFactoryUtils.beansOfTypeIncludingAncestors(parent, TaskGroup.class, false, true)
            .values()
            .stream()
            .anyMatch(theirs -> isReal(theirs) && theirs.root().equals(group.root()));
  }

  /** Says whether the group or a view of it is a singleton here or in a parent. It creates none. */
  boolean hasBeanOf(TaskGroup group) {
    for (String name : beans.getBeanNamesForType(TaskGroup.class, false, false)) {
      if (beans.containsSingleton(name)
          && beans.getBean(name) instanceof TaskGroup bean
          && isReal(bean)
          && bean.root().equals(group.root())) {
        return true;
      }
    }
    return beans.getParentBeanFactory() instanceof ConfigurableListableBeanFactory parent
        && new GroupBeans(parent).hasBeanOf(group);
  }

  /** Tells a group from a test's mock, by the one call that a mock does not record. */
  static boolean isReal(TaskGroup bean) {
    return bean.toString().startsWith("TaskGroup[");
  }

  static boolean isView(TaskGroup group) {
    return !group.root().equals(group);
  }
}
