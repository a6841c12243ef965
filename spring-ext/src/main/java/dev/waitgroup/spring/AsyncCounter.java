package dev.waitgroup.spring;

import static dev.waitgroup.spring.TaskGroupAutoConfiguration.DEFAULT_GROUP;
import static java.util.Objects.requireNonNull;

import dev.waitgroup.TaskGroup;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.springframework.aop.interceptor.AsyncExecutionInterceptor;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.PriorityOrdered;
import org.springframework.scheduling.annotation.AsyncAnnotationBeanPostProcessor;
import org.springframework.scheduling.annotation.AsyncConfigurer;
import org.springframework.scheduling.annotation.ProxyAsyncConfiguration;

/**
 * Counts the calls of {@code @Async} methods, by wrapping the executor that Spring would have
 * chosen for them.
 *
 * <p>It adds no {@code Executor}, {@code TaskDecorator} or {@code AsyncConfigurer} bean, because
 * each of those displaces Boot's or the application's own.
 */
final class AsyncCounter implements BeanPostProcessor, PriorityOrdered {
  private static final String TASK_NAME = "@Async";

  private final ConfigurableListableBeanFactory beans;
  private final TaskGroup late = TaskGroup.create();

  AsyncCounter(ConfigurableListableBeanFactory beans) {
    this.beans = beans;
  }

  /**
   * Holds the calls made after the default group was shut down. A task that calls an {@code @Async}
   * method during the drain has no way to pass on its follow-ups, and must not be refused.
   */
  TaskGroup late() {
    return late;
  }

  /**
   * Being {@code PriorityOrdered} at all gets this registered before Spring's processor is made.
   */
  @Override
  public int getOrder() {
    return LOWEST_PRECEDENCE;
  }

  @Override
  public Object postProcessBeforeInitialization(Object bean, String name) {
    if (bean instanceof AsyncAnnotationBeanPostProcessor processor && comesFromEnableAsync(name)) {
      processor.configure(
          () -> counting(chosenExecutor()),
          () -> configurer().map(AsyncConfigurer::getAsyncUncaughtExceptionHandler).orElse(null));
      // The processor reads its configuration only in this call.
      processor.setBeanFactory(beans);
    }
    return bean;
  }

  /** Any other processor may have been given an executor, which cannot be read back. */
  private boolean comesFromEnableAsync(String name) {
    String factory =
        beans.containsBeanDefinition(name)
            ? beans.getBeanDefinition(name).getFactoryBeanName()
            : null;
    return factory != null && beans.isTypeMatch(factory, ProxyAsyncConfiguration.class);
  }

  private Optional<AsyncConfigurer> configurer() {
    return Optional.ofNullable(beans.getBeanProvider(AsyncConfigurer.class).getIfAvailable());
  }

  private Executor chosenExecutor() {
    return configurer()
        .map(AsyncConfigurer::getAsyncExecutor)
        .orElseGet(() -> new SpringDefault().find(beans));
  }

  private Executor counting(Executor delegate) {
    if (delegate.getClass().getPackageName().equals(TaskGroup.class.getPackageName())) {
      // It came from TaskGroup.executor, so the application counts these calls itself.
      return delegate;
    }
    Executor afterShutdown = late.executor(TASK_NAME, delegate);
    if (!beans.containsBean(DEFAULT_GROUP)
        || !(beans.getBean(DEFAULT_GROUP) instanceof TaskGroup bean)
        || !GroupBeans.isReal(bean)) {
      return afterShutdown;
    }
    TaskGroup group = bean.root();
    Executor usual = group.executor(TASK_NAME, delegate);
    return work -> {
      if (!group.isShutdown()) {
        try {
          usual.execute(work);
          return;
        } catch (RejectedExecutionException refusal) {
          if (!group.isShutdown()) {
            throw refusal;
          }
        }
      }
      afterShutdown.execute(work);
    };
  }

  /** Opens up Spring's own search for a default executor, which is a protected method. */
  private static final class SpringDefault extends AsyncExecutionInterceptor {
    SpringDefault() {
      super(null);
    }

    Executor find(BeanFactory beans) {
      return requireNonNull(getDefaultExecutor(beans));
    }
  }
}
