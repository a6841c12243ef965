package dev.waitgroup.spring;

import dev.waitgroup.Registration;
import dev.waitgroup.TaskGroup;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.ClassUtils;

/**
 * Gives a task that waited for a slot its submitter's context, from each library that is present.
 * As a factory post-processor it is made before any bean can start a task, and destroyed last.
 *
 * <p>{@code TaskDecorator} beans are left out. Each belongs to one executor, and may need a request
 * or raise privileges.
 */
final class Carriers implements BeanFactoryPostProcessor, DisposableBean {
  private @Nullable Registration registration;

  @Override
  public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {
    // The innermost is first. It has the last word, where Micrometer carries the same thing.
    List<UnaryOperator<Runnable>> carriers = new ArrayList<>();
    if (isPresent("org.springframework.security.core.context.SecurityContextHolder", beans)) {
      carriers.add(new SecurityCarrier(beans));
    }
    if (isPresent("org.slf4j.MDC", beans)) {
      carriers.add(new MdcCarrier());
    }
    if (isPresent("io.micrometer.context.ContextSnapshotFactory", beans)) {
      carriers.add(new MicrometerCarrier());
    }
    registration =
        carriers.stream()
            .reduce((inner, outer) -> start -> outer.apply(inner.apply(start)))
            .map(TaskGroup::carryContext)
            .orElse(null);
  }

  @Override
  public void destroy() {
    if (registration != null) {
      registration.cancel();
    }
  }

  private static boolean isPresent(String type, ConfigurableListableBeanFactory beans) {
    return ClassUtils.isPresent(type, beans.getBeanClassLoader())
        && ClassUtils.isPresent(type, Carriers.class.getClassLoader());
  }
}
