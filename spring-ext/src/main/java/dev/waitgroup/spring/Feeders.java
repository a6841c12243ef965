package dev.waitgroup.spring;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.scheduling.config.ScheduledTask;
import org.springframework.scheduling.config.ScheduledTaskHolder;
import org.springframework.scheduling.config.TaskExecutionOutcome;

/**
 * Tells when those who may still start tasks in a closing context are done. They are, in order:
 *
 * <ol>
 *   <li>the beans that Spring stops down to the executors' phase;
 *   <li>the {@code @Scheduled} jobs that are running then, since Spring does not wait for them on
 *       virtual threads, nor if the scheduler awaits termination;
 *   <li>the {@code @Async} calls that are unfinished then.
 * </ol>
 *
 * <p>What begins later is not waited for, so a feeder that never rests cannot use up the grace.
 */
final class Feeders {
  private static final long POLL_NANOS = MILLISECONDS.toNanos(5);

  /** Completing it from outside ends the watch. */
  final CompletableFuture<Void> done = new CompletableFuture<>();

  private final ConfigurableListableBeanFactory beans;
  private final @Nullable AsyncCalls async;
  private volatile boolean phasesStopped;

  Feeders(ConfigurableListableBeanFactory beans, @Nullable AsyncCalls async) {
    this.beans = beans;
    this.async = async;
  }

  void watch() {
    List<ThreadPoolTaskExecutor> executors = existing(ThreadPoolTaskExecutor.class);
    List<ScheduledTaskHolder> schedules = existing(ScheduledTaskHolder.class);
    Background.start(
        "waitgroup-feeders",
        () -> {
          try {
            awaitPhases(executors);
            runningJobs(schedules).forEach(this::await);
            if (async != null) {
              async.unfinished().forEach(call -> await(() -> async.hasEnded(call)));
            }
          } finally {
            done.complete(null);
          }
        });
  }

  void phasesHaveStopped() {
    phasesStopped = true;
  }

  /**
   * An executor that missed the close event pauses in its phase, and so does one after a {@code
   * stop()} of the context. Its queued tasks must still run.
   */
  private void awaitPhases(List<ThreadPoolTaskExecutor> executors) {
    await(
        () -> {
          boolean stopped = phasesStopped;
          executors.stream().filter(pool -> !pool.isRunning()).forEach(pool -> pool.start());
          return stopped;
        });
  }

  /** Returns a condition for the end of each. */
  private static List<BooleanSupplier> runningJobs(List<ScheduledTaskHolder> schedules) {
    List<BooleanSupplier> ends = new ArrayList<>();
    for (ScheduledTaskHolder schedule : schedules) {
      for (ScheduledTask job : schedule.getScheduledTasks()) {
        TaskExecutionOutcome run = job.getTask().getLastExecutionOutcome();
        if (run.status() == TaskExecutionOutcome.Status.STARTED) {
          ends.add(() -> !run.equals(job.getTask().getLastExecutionOutcome()));
        }
      }
    }
    return ends;
  }

  private void await(BooleanSupplier condition) {
    while (!condition.getAsBoolean() && !done.isDone()) {
      LockSupport.parkNanos(POLL_NANOS);
    }
  }

  private <T> List<T> existing(Class<T> type) {
    return Stream.of(beans.getBeanNamesForType(type, false, false))
        .map(beans::getSingleton)
        .filter(type::isInstance)
        .map(type::cast)
        .toList();
  }
}
