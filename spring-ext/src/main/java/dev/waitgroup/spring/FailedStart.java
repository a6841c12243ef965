package dev.waitgroup.spring;

import dev.waitgroup.RunningTask;
import dev.waitgroup.TaskGroup;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.DestructionAwareBeanPostProcessor;
import org.springframework.boot.context.event.ApplicationStartedEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.core.PriorityOrdered;

/**
 * Names and cancels the tasks that are lost when start-up fails. The beans that would drain them
 * may not exist by then, or be destroyed after an executor, but a post-processor is there
 * throughout.
 */
final class FailedStart
    implements DestructionAwareBeanPostProcessor,
        PriorityOrdered,
        DisposableBean,
        ApplicationListener<ApplicationStartedEvent> {
  private static final int MAX_NAMED = 100;
  private static final Log log = LogFactory.getLog(FailedStart.class);

  private final ConfigurableListableBeanFactory beans;
  private final Map<TaskGroup, String> groups = new ConcurrentHashMap<>();
  private final Set<TaskGroup> named = ConcurrentHashMap.newKeySet();
  private volatile boolean relieved;

  FailedStart(ConfigurableListableBeanFactory beans) {
    this.beans = beans;
  }

  @Override
  public void onApplicationEvent(ApplicationStartedEvent event) {
    if (event.getApplicationContext().getBeanFactory().equals(beans)) {
      relieved = true;
      groups.clear();
    }
  }

  void watch(String name, TaskGroup group) {
    groups.putIfAbsent(group, name);
  }

  /** Leaves the group to its drain, and says whether it has lost tasks already. */
  boolean handOver(TaskGroup group) {
    groups.remove(group);
    return named.contains(group);
  }

  @Override
  public int getOrder() {
    return AspectShield.AHEAD;
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (!relieved
        && bean instanceof TaskGroup group
        && GroupBeans.isReal(group)
        && isSingleton(name)
        && !new GroupBeans(beans).belongsToParent(group)) {
      watch(name, group.root());
    }
    return bean;
  }

  @Override
  public boolean requiresDestruction(Object bean) {
    return !relieved && bean instanceof Executor;
  }

  /** An executor interrupts its tasks as it is destroyed, and they may then end without a word. */
  @Override
  public void postProcessBeforeDestruction(Object bean, String name) {
    if (!relieved && isSingleton(name)) {
      groups.forEach(this::nameTasks);
    }
  }

  @Override
  public void destroy() {
    groups.forEach(this::nameTasks);
    // Not cancel(), which runs the application's actions on this thread.
    groups.keySet().forEach(group -> group.drainBlocking(Duration.ZERO, Duration.ZERO));
  }

  private void nameTasks(TaskGroup group, String name) {
    List<RunningTask> tasks = group.running();
    if (!tasks.isEmpty() && named.add(group)) {
      log.warn(
          "Start-up failed, and %s loses its unfinished tasks: %d in all, the oldest being %s"
              .formatted(name, tasks.size(), tasks.stream().limit(MAX_NAMED).toList()));
    }
  }

  private boolean isSingleton(String name) {
    return beans.containsBeanDefinition(name) && beans.getMergedBeanDefinition(name).isSingleton();
  }
}
