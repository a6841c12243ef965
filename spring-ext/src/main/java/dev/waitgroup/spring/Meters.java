package dev.waitgroup.spring;

import dev.waitgroup.EndedTask;
import dev.waitgroup.EndedTask.Outcome;
import dev.waitgroup.RunningTask;
import dev.waitgroup.TaskGroup;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.TimeGauge;
import io.micrometer.core.instrument.Timer;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** The meters of one group. No tag holds a task's name, since names are unbounded. */
final class Meters {
  private Meters() {}

  /**
   * Late {@code @Async} calls are metered with the default group, in which they would have been.
   */
  static void bindAll(MeterRegistry registry, GroupBeans groups, @Nullable AsyncCalls async) {
    for (Map.Entry<String, TaskGroup> group : groups.byName().entrySet()) {
      String name = group.getKey();
      try {
        bind(
            registry,
            name,
            group.getValue(),
            async != null && async.belongIn(group.getValue()) ? async : null);
      } catch (RuntimeException refusal) {
        // A test's mock of the registry must not keep the application from starting.
        LogFactory.getLog(Meters.class).warn(name + " is not metered: " + refusal);
      }
    }
  }

  /** {@code async} is null unless its late calls belong in the group. */
  private static void bind(
      MeterRegistry registry, String name, TaskGroup group, @Nullable AsyncCalls async) {
    Gauge.builder(
            "waitgroup.tasks.active",
            group,
            tasks -> tasks.count() + (async == null ? 0 : async.late.count()))
        .description("Tasks that have been admitted and have not ended")
        .tag("group", name)
        .register(registry);
    TimeGauge.builder(
            "waitgroup.tasks.oldest.age",
            group,
            TimeUnit.NANOSECONDS,
            tasks -> oldestAge(AsyncCalls.runningIn(tasks, async)))
        .description("Age of the oldest active task, or zero if there is none")
        .tag("group", name)
        .register(registry);

    Map<Outcome, Timer> timers = new EnumMap<>(Outcome.class);
    for (Outcome outcome : Outcome.values()) {
      timers.put(
          outcome,
          Timer.builder("waitgroup.tasks.ended")
              .description("Time from the admission of a task to its end")
              .tags("group", name, "outcome", outcome.name().toLowerCase(Locale.ROOT))
              .register(registry));
    }
    Consumer<EndedTask> timing =
        task -> Objects.requireNonNull(timers.get(task.outcome())).record(task.duration());
    var unused = group.onTaskEnd(timing);
    if (async != null) {
      var unusedToo = async.late.onTaskEnd(timing);
    }
  }

  private static double oldestAge(List<RunningTask> running) {
    return running.isEmpty() ? 0 : (double) running.get(0).age().toNanos();
  }
}
