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

  /** Late {@code @Async} calls are timed with the default group, in which they would have been. */
  static void bindAll(MeterRegistry registry, GroupBeans groups, @Nullable AsyncCalls async) {
    for (Map.Entry<String, TaskGroup> group : groups.byName().entrySet()) {
      String name = group.getKey();
      try {
        Consumer<EndedTask> timing = bind(registry, name, group.getValue());
        if (async != null && name.equals(TaskGroupAutoConfiguration.DEFAULT_GROUP)) {
          var unused = async.late.onTaskEnd(timing);
        }
      } catch (RuntimeException refusal) {
        // A test's mock of the registry must not keep the application from starting.
        LogFactory.getLog(Meters.class).warn(name + " is not metered: " + refusal);
      }
    }
  }

  /** Returns the listener that times the group's tasks. */
  private static Consumer<EndedTask> bind(MeterRegistry registry, String name, TaskGroup group) {
    Gauge.builder("waitgroup.tasks.active", group, TaskGroup::count)
        .description("Tasks that have been admitted and have not ended")
        .tag("group", name)
        .register(registry);
    TimeGauge.builder("waitgroup.tasks.oldest.age", group, TimeUnit.NANOSECONDS, Meters::oldestAge)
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
    return timing;
  }

  private static double oldestAge(TaskGroup group) {
    List<RunningTask> running = group.running();
    return running.isEmpty() ? 0 : (double) running.get(0).age().toNanos();
  }
}
