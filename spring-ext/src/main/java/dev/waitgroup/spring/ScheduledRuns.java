package dev.waitgroup.spring;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.task.TaskDecorator;
import org.springframework.scheduling.concurrent.SimpleAsyncTaskScheduler;
import org.springframework.scheduling.config.ScheduledTask;
import org.springframework.scheduling.config.ScheduledTaskHolder;
import org.springframework.scheduling.config.TaskExecutionOutcome;
import org.springframework.util.ReflectionUtils;

/**
 * Knows which scheduled jobs are running. Spring does not wait for them on virtual threads, nor if
 * the scheduler awaits termination.
 *
 * <p>Spring records only the latest run of a {@code @Scheduled} job. That does for a pool, but the
 * scheduler for virtual threads lets runs overlap, so it gets a decorator that notes each one. It
 * has no getter for the decorator that it already has, which is therefore read by reflection.
 */
final class ScheduledRuns implements BeanPostProcessor {
  private static final @Nullable Field DECORATOR =
      ReflectionUtils.findField(
          SimpleAsyncTaskScheduler.class, "taskDecorator", TaskDecorator.class);

  /** Its thread is null if only Spring has a record of it. */
  record Run(String name, @Nullable Thread thread, BooleanSupplier hasEnded) {}

  private static final class Noted {
    final Thread thread = Thread.currentThread();
    final Runnable job;

    Noted(Runnable job) {
      this.job = job;
    }
  }

  private final Set<Noted> noted = ConcurrentHashMap.newKeySet();

  /** A subclass or a proxy may keep its decorator elsewhere, and would lose it. */
  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (bean instanceof SimpleAsyncTaskScheduler scheduler
        && bean.getClass() == SimpleAsyncTaskScheduler.class
        && DECORATOR != null
        && DECORATOR.trySetAccessible()) {
      TaskDecorator own = (TaskDecorator) ReflectionUtils.getField(DECORATOR, scheduler);
      scheduler.setTaskDecorator(job -> noting(job, own == null ? job : own.decorate(job)));
    }
    return bean;
  }

  List<Run> running(List<ScheduledTaskHolder> schedules) {
    List<Run> runs = new ArrayList<>();
    for (Noted run : noted) {
      runs.add(new Run(run.job.toString(), run.thread, () -> !noted.contains(run)));
    }
    for (ScheduledTaskHolder schedule : schedules) {
      for (ScheduledTask job : schedule.getScheduledTasks()) {
        TaskExecutionOutcome last = job.getTask().getLastExecutionOutcome();
        String name = job.toString();
        // Spring's wrappers put their own names before the job's.
        if (last.status() == TaskExecutionOutcome.Status.STARTED
            && runs.stream().noneMatch(run -> run.thread != null && run.name.endsWith(name))) {
          runs.add(
              new Run(name, null, () -> !last.equals(job.getTask().getLastExecutionOutcome())));
        }
      }
    }
    return runs;
  }

  private Runnable noting(Runnable job, Runnable decorated) {
    return () -> {
      Noted run = new Noted(job);
      noted.add(run);
      try {
        decorated.run();
      } finally {
        noted.remove(run);
      }
    };
  }
}
