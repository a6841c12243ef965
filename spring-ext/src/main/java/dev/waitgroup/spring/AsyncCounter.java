package dev.waitgroup.spring;

import static org.springframework.scheduling.config.TaskManagementConfigUtils.ASYNC_EXECUTION_ASPECT_BEAN_NAME;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.aopalliance.aop.Advice;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.Advisor;
import org.springframework.aop.Pointcut;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.BeanFactoryAware;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.Ordered;
import org.springframework.scheduling.annotation.AnnotationAsyncExecutionInterceptor;
import org.springframework.scheduling.annotation.AsyncAnnotationAdvisor;

/**
 * Puts a {@link CountingInterceptor} on each proxy that Spring has made for {@code @Async} methods.
 * It has no order, so it comes after the post-processor that makes them.
 */
final class AsyncCounter implements BeanPostProcessor, SmartInitializingSingleton {
  static final String NAME = "waitgroupAsyncCounter";

  private final ConfigurableListableBeanFactory beans;
  private final AsyncCalls calls;
  private final Map<Advisor, Advisor> counting = new ConcurrentHashMap<>();
  private final AtomicBoolean warned = new AtomicBoolean();

  AsyncCounter(ConfigurableListableBeanFactory beans, AsyncCalls calls) {
    this.beans = beans;
    this.calls = calls;
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    watch(bean);
    return bean;
  }

  @Override
  public void afterSingletonsInstantiated() {
    if (beans.containsBean(ASYNC_EXECUTION_ASPECT_BEAN_NAME)) {
      warn("they are woven by AspectJ");
    }
    // A bean that another post-processor needs is made before this one is in place.
    for (String name : beans.getSingletonNames()) {
      watch(beans.getSingleton(name));
    }
  }

  private void watch(@Nullable Object bean) {
    if (bean instanceof Advised proxy) {
      for (Advisor advisor : proxy.getAdvisors()) {
        if (advisor instanceof AsyncAnnotationAdvisor async && !(advisor instanceof Counting)) {
          replace(proxy, async);
        }
      }
      watch(AopProxyUtils.getSingletonTarget(proxy));
    }
  }

  private void replace(Advised proxy, AsyncAnnotationAdvisor advisor) {
    if (advisor.getAdvice() instanceof AnnotationAsyncExecutionInterceptor springs
        && springs.getClass() == AnnotationAsyncExecutionInterceptor.class
        && !proxy.isFrozen()
        && AsyncInternals.areReachable()) {
      proxy.replaceAdvisor(
          advisor,
          counting.computeIfAbsent(
              advisor,
              same ->
                  new Counting(advisor.getPointcut(), new CountingInterceptor(springs, calls))));
    } else {
      warn("their proxy cannot be changed without changing what it does");
    }
  }

  private void warn(String why) {
    if (warned.compareAndSet(false, true)) {
      LogFactory.getLog(AsyncCounter.class)
          .warn(
              ("Some @Async calls are not counted, because %s. The drain will not wait for them."
                      + " Set waitgroup.async.enabled=false to count none.")
                  .formatted(why));
    }
  }

  /**
   * Sees a proxy before a post-processor with no order can hide it in a wrapper of its own. It
   * takes no argument: finding one by type may make a {@code FactoryBean}, and the beans that it
   * needs, before Spring's own post-processors are in place.
   */
  static final class Early implements BeanPostProcessor, BeanFactoryAware, Ordered {
    private @Nullable ConfigurableListableBeanFactory beans;

    @Override
    public void setBeanFactory(BeanFactory beans) {
      this.beans = (ConfigurableListableBeanFactory) beans;
    }

    @Override
    public int getOrder() {
      return LOWEST_PRECEDENCE;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
      if (beans != null && GroupBeans.finished(beans, NAME) instanceof AsyncCounter counter) {
        counter.watch(bean);
      }
      return bean;
    }
  }

  /** Of Spring's type, by which other code finds where in a proxy the call changes threads. */
  @SuppressWarnings("serial") // Spring's own cannot be serialized either.
  private static final class Counting extends AsyncAnnotationAdvisor {
    private final Pointcut pointcut;
    private final Advice advice;

    Counting(Pointcut pointcut, Advice advice) {
      this.pointcut = pointcut;
      this.advice = advice;
    }

    @Override
    public Pointcut getPointcut() {
      return pointcut;
    }

    @Override
    public Advice getAdvice() {
      return advice;
    }
  }
}
