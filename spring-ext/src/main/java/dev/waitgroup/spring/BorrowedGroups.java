package dev.waitgroup.spring;

import dev.waitgroup.TaskGroup;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.AotDetector;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.core.PriorityOrdered;

/**
 * Keeps a bean from shutting down a group that outlives it. {@code @Bean} takes {@code shutdown()}
 * for a destroy method, so the end of a child context or of a request would otherwise shut down the
 * group that its bean is only a view of.
 */
final class BorrowedGroups implements BeanPostProcessor, PriorityOrdered {
  private final ConfigurableListableBeanFactory beans;

  BorrowedGroups(ConfigurableListableBeanFactory beans) {
    this.beans = beans;
  }

  @Override
  public int getOrder() {
    return AspectShield.AHEAD;
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (bean instanceof TaskGroup group
        && GroupBeans.isReal(group)
        && beans.containsBeanDefinition(name)
        && beans.getMergedBeanDefinition(name) instanceof AbstractBeanDefinition definition
        && isInferred(definition.getDestroyMethodName())) {
      boolean scopedView = !definition.isSingleton() && GroupBeans.isView(group);
      if (scopedView || new GroupBeans(beans).belongsToParent(group)) {
        definition.setDestroyMethodName("");
      }
    }
    return bean;
  }

  /** Ahead-of-time processing does the inferring, and leaves only the method's name. */
  private static boolean isInferred(@Nullable String destroyMethod) {
    return AbstractBeanDefinition.INFER_METHOD.equals(destroyMethod)
        || (AotDetector.useGeneratedArtifacts() && "shutdown".equals(destroyMethod));
  }
}
