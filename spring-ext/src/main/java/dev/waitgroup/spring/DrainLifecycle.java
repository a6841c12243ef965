package dev.waitgroup.spring;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.waitgroup.DrainReport;
import dev.waitgroup.TaskGroup;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.SmartLifecycle;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

/**
 * Drains a context's groups, side by side, when that context closes.
 *
 * <p>A group cannot be reopened, so a stop that may be followed by a start (a test-context pause, a
 * checkpoint, {@code stop()}) does nothing here. This bean also goes on saying that it is running,
 * or Spring would skip it when a stopped context is closed.
 */
final class DrainLifecycle implements SmartLifecycle, SmartInitializingSingleton, DisposableBean {
  /** Higher phases stop first: the web server at MAX - 2048, and executors at MAX / 2. */
  private static final int PHASE = Integer.MAX_VALUE - 4096;

  private static final String LATE_CALLS = "late @Async calls";
  private static final Log log = LogFactory.getLog(DrainLifecycle.class);

  private final ConfigurableApplicationContext context;
  private final GroupBeans beans;
  private final FailureLog failures;
  private final FailedStart failedStart;
  private final @Nullable AsyncCounter async;
  private final DrainProperties properties;

  private volatile Map<String, TaskGroup> groups = Map.of();
  private volatile boolean begun;
  private volatile boolean drained;

  DrainLifecycle(
      ConfigurableApplicationContext context,
      GroupBeans beans,
      FailureLog failures,
      FailedStart failedStart,
      @Nullable AsyncCounter async,
      DrainProperties properties) {
    this.context = context;
    this.beans = beans;
    this.failures = failures;
    this.failedStart = failedStart;
    this.async = async;
    this.properties = properties;
  }

  @Override
  public void afterSingletonsInstantiated() {
    groups = beans.byName();
    failedStart.relieve();
    groups.forEach(failures::watch);
    if (async != null) {
      failures.watch(LATE_CALLS, async.late());
    }
  }

  boolean hasBegun() {
    return begun;
  }

  @Override
  public int getPhase() {
    return PHASE;
  }

  @Override
  public boolean isRunning() {
    return !drained;
  }

  @Override
  public void start() {}

  @Override
  public void stop() {
    CompletableFuture<Void> stopped = new CompletableFuture<>();
    stop(() -> stopped.complete(null));
    stopped.join();
  }

  @Override
  public void stop(Runnable callback) {
    if (context.isClosed()) {
      resumeExecutors();
      var unused = drain(properties.grace()).whenComplete((result, failure) -> callback.run());
    } else {
      callback.run();
    }
  }

  /**
   * Names and cancels what is left if start-up failed, or if Spring's phase timeout cut the drain
   * short. The beans that the tasks use are being destroyed, so there is no more grace to give.
   */
  @Override
  public void destroy() {
    if (!drained) {
      drain(Duration.ZERO).join();
    }
  }

  /** An earlier {@code stop()} left them paused, with tasks queued. Their own phase comes later. */
  private void resumeExecutors() {
    for (String name : context.getBeanNamesForType(ThreadPoolTaskExecutor.class, false, false)) {
      if (context.getBeanFactory().getSingleton(name) instanceof ThreadPoolTaskExecutor executor) {
        executor.start();
      }
    }
  }

  private CompletableFuture<Void> drain(Duration grace) {
    begun = true;
    CompletableFuture<Void> all =
        CompletableFuture.allOf(
            groups.entrySet().stream()
                .map(group -> drainBean(group.getKey(), group.getValue(), grace))
                .toArray(CompletableFuture<?>[]::new));
    if (async != null) {
      all = CompletableFuture.allOf(all, drainLateCalls(async.late(), all, grace));
    }
    return all.thenRun(() -> drained = true);
  }

  private CompletableFuture<Void> drainBean(String name, TaskGroup group, Duration grace) {
    int count = group.count();
    if (count > 0) {
      log.info("Draining %s: %d running, %s of grace".formatted(name, count, grace));
    }
    // Not drainAsync, which runs shutdown actions on this thread: one that blocks would hang the
    // close.
    return CompletableFuture.runAsync(
        () -> report(name, group.drainBlocking(grace, properties.afterCancel())),
        work -> new Thread(work, "waitgroup-drain-" + name).start());
  }

  /** Late calls are admitted until the other tasks and they have all ended, or the grace has. */
  private CompletableFuture<Void> drainLateCalls(
      TaskGroup late, CompletableFuture<Void> others, Duration grace) {
    long start = System.nanoTime();
    return others
        .thenCompose(ended -> late.toCompletableFuture())
        .completeOnTimeout(null, NANOSECONDS.convert(grace), NANOSECONDS)
        .thenCompose(
            ended -> {
              Duration left = grace.minusNanos(System.nanoTime() - start);
              return late.drainAsync(
                  left.isNegative() ? Duration.ZERO : left, properties.afterCancel());
            })
        .thenAccept(
            end -> {
              if (!end.isClean()) {
                report(LATE_CALLS, end);
              }
            });
  }

  private static void report(String name, DrainReport report) {
    if (report.isClean()) {
      log.info(name + " " + report);
    } else {
      log.warn(name + " " + report);
    }
  }
}
