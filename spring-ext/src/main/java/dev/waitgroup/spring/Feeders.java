package dev.waitgroup.spring;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.waitgroup.spring.ScheduledRuns.Run;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.scheduling.config.ScheduledTaskHolder;

/**
 * Tells when those who may still start tasks in a closing context are done. They are, in order:
 *
 * <ol>
 *   <li>the beans that Spring stops down to the executors' phase;
 *   <li>the jobs of the {@linkplain HeldExecutors pools that stop later};
 *   <li>the {@linkplain ScheduledRuns scheduled jobs} that are running then;
 *   <li>the {@code @Async} calls that are unfinished then.
 * </ol>
 *
 * <p>What begins later is not waited for, so a feeder that never rests cannot use up the grace. Nor
 * is a job or call that closes the context or calls {@code System.exit}: it waits for the drain.
 */
final class Feeders {
  private static final long POLL_NANOS = MILLISECONDS.toNanos(5);

  /** Completing it from outside ends the watch. */
  final CompletableFuture<Void> done = new CompletableFuture<>();

  private final ConfigurableListableBeanFactory beans;
  private final @Nullable AsyncCalls async;
  private final HeldExecutors held;
  private final ScheduledRuns scheduled;
  private volatile List<ScheduledTaskHolder> schedules = List.of();
  private volatile @Nullable Thread closer;
  private volatile boolean phasesStopped;

  Feeders(
      ConfigurableListableBeanFactory beans,
      @Nullable AsyncCalls async,
      HeldExecutors held,
      ScheduledRuns scheduled) {
    this.beans = beans;
    this.async = async;
    this.held = held;
    this.scheduled = scheduled;
  }

  /** Comes on the thread that closes the context. */
  void watch() {
    Thread current = Thread.currentThread();
    closer = current;
    if (async != null) {
      async.unfinished().stream()
          .filter(call -> call.hasRunOn(current))
          .forEach(AsyncCall::release);
    }
    List<ThreadPoolTaskExecutor> executors = existing(ThreadPoolTaskExecutor.class);
    schedules = existing(ScheduledTaskHolder.class);
    Background.start(
        "waitgroup-feeders",
        () -> {
          try {
            awaitPhases(executors);
            held.backlogs().forEach(this::await);
            runningJobs().forEach(run -> await(() -> isOver(run)));
            if (async != null) {
              async.unfinished().forEach(call -> await(() -> isOver(async, call)));
            }
          } finally {
            done.complete(null);
          }
        });
  }

  void phasesHaveStopped() {
    phasesStopped = true;
  }

  /** Names the scheduled jobs that are running, unless the wait for them is over. */
  List<String> unfinishedJobs() {
    return done.isDone()
        ? List.of()
        : runningJobs().stream().filter(run -> !isOver(run)).map(Run::name).toList();
  }

  private List<Run> runningJobs() {
    return scheduled.running(schedules).stream()
        .filter(run -> run.thread() != null || !endsTheApplication(run.name()))
        .toList();
  }

  /** Spring does not record a job's thread, but it names the job after its method. */
  private boolean endsTheApplication(String job) {
    return Stream.concat(Stream.ofNullable(closer).map(Thread::getStackTrace), Exits.callers())
        .flatMap(Stream::of)
        .anyMatch(frame -> job.equals(frame.getClassName() + "." + frame.getMethodName()));
  }

  private boolean isOver(Run run) {
    Thread thread = run.thread();
    return run.hasEnded().getAsBoolean()
        || (thread != null && (thread.equals(closer) || Exits.holds(thread)));
  }

  private static boolean isOver(AsyncCalls calls, AsyncCall call) {
    if (!calls.hasEnded(call) && call.hasCalledExit()) {
      call.release();
    }
    return calls.hasEnded(call);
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
