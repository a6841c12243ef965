package dev.waitgroup.spring;

import static dev.waitgroup.spring.TaskGroupAutoConfiguration.DEFAULT_GROUP;

import dev.waitgroup.TaskGroup;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.SimpleAliasRegistry;

/**
 * Finds the group named {@code taskGroup} without creating or waiting for a bean. The thread that
 * starts the context holds the factory's lock, and may be waiting for the thread that asks.
 */
final class DefaultGroup implements SmartInitializingSingleton {
  static final String NAME = "waitgroupDefaultGroup";

  /** The starter's own group, which takes calls before its bean is made. */
  final TaskGroup supplied;

  private final ConfigurableListableBeanFactory beans;
  private volatile @Nullable TaskGroup found;

  DefaultGroup(ConfigurableListableBeanFactory beans, TaskGroup supplied) {
    this.beans = beans;
    this.supplied = supplied;
  }

  /** Keeps the group for the calls that come after the close, when there are no beans. */
  @Override
  public void afterSingletonsInstantiated() {
    boolean local =
        beans.containsLocalBean(DEFAULT_GROUP)
            && beans.isTypeMatch(DEFAULT_GROUP, TaskGroup.class)
            && beans.isSingleton(DEFAULT_GROUP);
    found = local ? rootOf(beans.getBean(DEFAULT_GROUP)) : findIn(beans);
  }

  /** Returns null if the application's own bean has yet to be made, or is no real group. */
  @Nullable TaskGroup find() {
    TaskGroup group = found;
    return group == null ? findIn(beans) : group;
  }

  private static @Nullable TaskGroup findIn(ConfigurableListableBeanFactory beans) {
    if (!beans.containsLocalBean(DEFAULT_GROUP)) {
      return beans.getParentBeanFactory() instanceof ConfigurableListableBeanFactory parent
          ? findIn(parent)
          : null;
    }
    DefaultGroup local = GroupBeans.finished(beans, NAME) instanceof DefaultGroup it ? it : null;
    if (local != null && local.found != null) {
      return local.found;
    }
    String name =
        beans instanceof SimpleAliasRegistry aliases
            ? aliases.canonicalName(DEFAULT_GROUP)
            : DEFAULT_GROUP;
    if (beans.containsSingleton(name)) {
      return rootOf(GroupBeans.finished(beans, name));
    }
    return local != null && isTheStarters(beans, name) ? local.supplied : null;
  }

  private static boolean isTheStarters(ConfigurableListableBeanFactory beans, String name) {
    return beans.containsBeanDefinition(name)
        && TaskGroupAutoConfiguration.class
            .getName()
            .equals(beans.getBeanDefinition(name).getFactoryBeanName());
  }

  private static @Nullable TaskGroup rootOf(@Nullable Object bean) {
    return bean instanceof TaskGroup group && GroupBeans.isReal(group) ? group.root() : null;
  }
}
