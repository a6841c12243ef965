package dev.waitgroup.spring;

import dev.waitgroup.TaskGroup;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopConfigException;
import org.springframework.aop.framework.AopInfrastructureBean;
import org.springframework.aop.framework.autoproxy.AbstractAutoProxyCreator;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.SmartInstantiationAwareBeanPostProcessor;
import org.springframework.beans.factory.support.AbstractBeanFactory;
import org.springframework.core.PriorityOrdered;

/**
 * Keeps a broad pointcut, such as {@code execution(* execute(..))}, from failing the start. The
 * library's beans are final, so Spring cannot proxy them. Such a bean skips the remaining
 * post-processors, but only where one of them would throw, or would hide its class behind a JDK
 * proxy.
 */
final class AspectShield implements SmartInstantiationAwareBeanPostProcessor, PriorityOrdered {
  /** The order of the starter's post-processors that must see every group. */
  static final int AHEAD = LOWEST_PRECEDENCE - 1;

  private final ConfigurableListableBeanFactory beans;

  AspectShield(ConfigurableListableBeanFactory beans) {
    this.beans = beans;
  }

  @Override
  public int getOrder() {
    return LOWEST_PRECEDENCE;
  }

  @Override
  public @Nullable Object postProcessAfterInitialization(Object bean, String name) {
    Class<?> type = bean.getClass();
    return isOursAndFinal(type) && proxyWouldFail(type, name) ? null : bean;
  }

  /**
   * Ahead-of-time processing hands this answer to the next post-processor, only so that it can make
   * its proxy class. An interface with no methods leaves it nothing to advise.
   */
  @Override
  public Class<?> determineBeanType(Class<?> type, String name) {
    return isOursAndFinal(type) ? AopInfrastructureBean.class : type;
  }

  private static boolean isOursAndFinal(Class<?> type) {
    boolean ours =
        type == TaskGroup.class
            || type.getPackageName().equals(AspectShield.class.getPackageName());
    return ours && Modifier.isFinal(type.getModifiers());
  }

  private boolean proxyWouldFail(Class<?> type, String name) {
    if (!(beans instanceof AbstractBeanFactory factory)) {
      return false;
    }
    try {
      for (BeanPostProcessor processor : factory.getBeanPostProcessors()) {
        if (processor instanceof AbstractAutoProxyCreator creator
            && Proxy.isProxyClass(creator.determineBeanType(type, name))) {
          return true;
        }
      }
      return false;
    } catch (AopConfigException cannotSubclass) {
      return true;
    }
  }
}
