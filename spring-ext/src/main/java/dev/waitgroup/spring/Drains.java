package dev.waitgroup.spring;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.waitgroup.DrainReport;
import dev.waitgroup.RunningTask;
import dev.waitgroup.TaskDriver;
import dev.waitgroup.TaskGroup;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.SmartInitializingSingleton;

/** Drains a context's groups side by side, and logs the reports. {@link DrainPhase} says when. */
final class Drains implements SmartInitializingSingleton, DisposableBean {
  private static final Log log = LogFactory.getLog(Drains.class);

  private final DrainedGroups drained;
  private final FailedStart failedStart;
  private final @Nullable AsyncCalls async;
  private final Feeders feeders;
  private final DrainProperties properties;

  private final CompletableFuture<Void> ended = new CompletableFuture<>();
  private volatile Map<TaskGroup, String> groups = Map.of();
  private volatile boolean begun;

  // What was unfinished when Spring stopped waiting for the drain.
  private volatile boolean tasksWereLeft;
  private volatile List<String> jobsLeft = List.of();

  Drains(
      DrainedGroups drained,
      FailedStart failedStart,
      @Nullable AsyncCalls async,
      Feeders feeders,
      DrainProperties properties) {
    this.drained = drained;
    this.failedStart = failedStart;
    this.async = async;
    this.feeders = feeders;
    this.properties = properties;
  }

  @Override
  public void afterSingletonsInstantiated() {
    drained.start();
  }

  /** Starts the grace and tells the loops. The groups admit tasks until the feeders are done. */
  void begin() {
    if (!begun) {
      groups = drained.close();
      feeders.watch();
      var unused =
          drain(properties.grace(), properties.afterCancel())
              .whenComplete((nothing, failure) -> end());
    }
  }

  /** Says that Spring has stopped the executors' phase, and returns the end of the drain. */
  CompletableFuture<Void> finish() {
    begin();
    feeders.phasesHaveStopped();
    return ended;
  }

  /**
   * Says that Spring's phase timeout has run out. What ends from now on may only have been
   * interrupted, or have lost a bean that it needed, so it cannot make a report clean.
   */
  void cutShort() {
    jobsLeft = feeders.unfinishedJobs();
    tasksWereLeft = hasTasks();
  }

  boolean hasBegun() {
    return begun;
  }

  boolean hasEnded() {
    return ended.isDone();
  }

  /**
   * Names and cancels what is left if start-up failed, or if Spring's phase timeout cut the drain
   * short. The beans that the tasks use are being destroyed, so there is no more grace to give.
   */
  @Override
  public void destroy() {
    if (!hasEnded()) {
      boolean underWay = begun;
      groups = drained.close();
      feeders.done.complete(null);
      // A failed start has paused the pools, and nothing asks a spared call to stop.
      boolean inVain = !underWay && async != null && async.areAllSpared(groups.keySet());
      drain(Duration.ZERO, inVain ? Duration.ZERO : properties.afterCancel()).join();
      if (underWay && !hasTasks()) {
        // The first drain is about to report, unless a shutdown action blocks.
        ended.copy().completeOnTimeout(null, 1, SECONDS).join();
      }
    }
  }

  private boolean hasTasks() {
    return groups.keySet().stream().anyMatch(group -> group.count() > 0)
        || (async != null && async.late.count() > 0);
  }

  private void end() {
    feeders.done.complete(null);
    ended.complete(null);
  }

  private CompletableFuture<Void> drain(Duration grace, Duration afterCancel) {
    // A second drain has not seen what the first has, so it reports only losses.
    boolean second = begun;
    begun = true;
    // The late group is listened to first, since a loop may make a call as soon as it is told.
    CompletableFuture<Void> othersEnded = new CompletableFuture<>();
    CompletableFuture<Boolean> lateWasClean = drainLateCalls(othersEnded, grace, afterCancel);

    List<CompletableFuture<?>> reports = new ArrayList<>(List.of(feeders.done));
    List<CompletableFuture<?>> logged = new ArrayList<>(List.of(lateWasClean));
    groups.forEach(
        (group, name) -> {
          boolean lostTasks = failedStart.handOver(group);
          announce(name, group, grace);
          var report = TaskDriver.drainAfter(feeders.done, group, grace, afterCancel);
          reports.add(report);
          // Late calls belong to the default group, which is not clean unless they are.
          var mayBeClean =
              async != null && async.belongIn(group) && !lostTasks
                  ? lateWasClean
                  : completedFuture(!lostTasks);
          logged.add(
              report.thenCompose(
                  end ->
                      second && end.isClean()
                          ? completedFuture(null)
                          : logWhenKnown(name, end, mayBeClean)));
        });
    var unused = allOf(reports).whenComplete((nothing, failure) -> othersEnded.complete(null));
    return allOf(logged);
  }

  private CompletableFuture<Boolean> drainLateCalls(
      CompletableFuture<?> others, Duration grace, Duration afterCancel) {
    if (async == null) {
      return completedFuture(true);
    }
    boolean lostCalls = failedStart.handOver(async.late);
    async.queued.hurry();
    return TaskDriver.drainAfter(others, async.late, grace, afterCancel)
        .thenApply(
            report -> {
              if (!report.isClean()) {
                log.warn(AsyncCalls.LATE + " " + report);
              }
              return report.isClean() && !lostCalls;
            });
  }

  private void announce(String name, TaskGroup group, Duration grace) {
    List<RunningTask> tasks = AsyncCalls.runningIn(group, async);
    long waiting = tasks.stream().filter(RunningTask::isWaiting).count();
    if (!tasks.isEmpty()) {
      String others = waiting == 0 ? "" : " and " + waiting + " waiting";
      log.info(
          "Draining %s: %d running%s, %s of grace"
              .formatted(name, tasks.size() - waiting, others, grace));
    }
  }

  private CompletableFuture<Void> logWhenKnown(
      String name, DrainReport report, CompletableFuture<Boolean> mayBeClean) {
    if (!report.isClean() || report.refused() > 0) {
      log.warn(name + " " + report);
      return completedFuture(null);
    }
    List<String> jobs = jobsLeft.isEmpty() ? feeders.unfinishedJobs() : jobsLeft;
    if (!jobs.isEmpty()) {
      log.warn(name + " finished its tasks, but scheduled jobs outlasted the grace: " + jobs);
      return completedFuture(null);
    }
    return mayBeClean.thenAccept(
        clean -> {
          if (clean && tasksWereLeft) {
            log.warn(name + " drained, but Spring had already stopped waiting for tasks");
          } else if (clean) {
            log.info(name + " " + report);
          }
        });
  }

  private static CompletableFuture<Void> allOf(Collection<CompletableFuture<?>> futures) {
    return CompletableFuture.allOf(futures.toArray(CompletableFuture<?>[]::new));
  }
}
