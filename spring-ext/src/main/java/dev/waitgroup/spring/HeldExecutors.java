package dev.waitgroup.spring;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.util.List;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.Lifecycle;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.core.PriorityOrdered;
import org.springframework.scheduling.concurrent.ExecutorConfigurationSupport;
import org.springframework.scheduling.concurrent.SimpleAsyncTaskScheduler;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.scheduling.concurrent.ThreadPoolTaskScheduler;

/**
 * Keeps the beans of lower phases running until the drain has ended. Spring stops a bean ahead of
 * an executor that was injected into it, whatever its own phase. So at the close, such an executor
 * is moved to the phase after the drain.
 */
final class HeldExecutors implements ApplicationListener<ContextClosedEvent>, PriorityOrdered {
  /** A job that does not end may be a loop, which only the stop of that other bean will end. */
  private static final long PATIENCE_NANOS = SECONDS.toNanos(1);

  private static final int PHASE = DrainPhase.END - 1;

  private final ConfigurableApplicationContext context;
  private volatile List<Object> held = List.of();

  HeldExecutors(ConfigurableApplicationContext context) {
    this.context = context;
  }

  /** A listener that throws keeps the event from those after it. */
  @Override
  public int getOrder() {
    return HIGHEST_PRECEDENCE;
  }

  @Override
  public void onApplicationEvent(ContextClosedEvent event) {
    if (event.getApplicationContext().equals(context)) {
      ConfigurableListableBeanFactory beans = context.getBeanFactory();
      held =
          Stream.of(beans.getBeanNamesForType(Lifecycle.class, false, false))
              .map(BeanFactoryUtils::transformedBeanName)
              .filter(name -> stopsALowerPhaseEarly(beans, name))
              .map(beans::getSingleton)
              .filter(HeldExecutors::hold)
              .toList();
    }
  }

  /**
   * Stands in for the wait that Spring gives a pool in its phase. Each condition holds once its
   * pool has finished the jobs that it has now, or has ended none for a second.
   */
  List<BooleanSupplier> backlogs() {
    return held.stream().flatMap(HeldExecutors::backlog).toList();
  }

  private static boolean stopsALowerPhaseEarly(ConfigurableListableBeanFactory beans, String name) {
    int phase = DrainPhase.phaseOf(beans, name);
    return phase > DrainPhase.END
        && phase <= DrainPhase.BEGIN
        && Stream.of(beans.getDependentBeans(name))
            .anyMatch(
                dependent ->
                    beans.getSingleton(dependent) instanceof Lifecycle bean
                        && DrainPhase.phaseOf(beans, dependent) <= DrainPhase.END
                        && isRunning(bean));
  }

  /** What this listener threw would keep the event from the application's own. */
  private static boolean isRunning(Lifecycle bean) {
    try {
      return bean.isRunning();
    } catch (RuntimeException broken) {
      return false;
    }
  }

  private static boolean hold(@Nullable Object bean) {
    if (bean instanceof ExecutorConfigurationSupport pool) {
      pool.setPhase(PHASE);
    } else if (bean instanceof SimpleAsyncTaskScheduler scheduler) {
      scheduler.setPhase(PHASE);
    } else {
      return false;
    }
    return true;
  }

  private static Stream<BooleanSupplier> backlog(Object bean) {
    try {
      if (bean instanceof ThreadPoolTaskExecutor executor) {
        return Stream.of(new Backlog(executor.getThreadPoolExecutor(), executor.getQueueSize()));
      }
      if (bean instanceof ThreadPoolTaskScheduler scheduler) {
        return Stream.of(new Backlog(scheduler.getScheduledThreadPoolExecutor(), 0));
      }
    } catch (IllegalStateException noPool) {
      // A subclass that delegates.
    }
    return Stream.empty();
  }

  private static final class Backlog implements BooleanSupplier {
    private final ThreadPoolExecutor pool;
    private final long target;
    private long completed;
    private long since = System.nanoTime();

    Backlog(ThreadPoolExecutor pool, int queued) {
      this.pool = pool;
      this.target = queued + pool.getActiveCount() + pool.getCompletedTaskCount();
    }

    @Override
    public boolean getAsBoolean() {
      long now = pool.getCompletedTaskCount();
      if (now != completed) {
        completed = now;
        since = System.nanoTime();
      }
      return completed >= target || System.nanoTime() - since > PATIENCE_NANOS;
    }
  }
}
