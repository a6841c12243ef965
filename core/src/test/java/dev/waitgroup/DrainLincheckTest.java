package dev.waitgroup;

import static dev.waitgroup.support.Scenarios.check;

import dev.waitgroup.support.Races;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A drain's report misses no task that ends while it is made. */
public class DrainLincheckTest extends Races {
  private final Exception boom = new Exception("boom");

  @Test
  @Tag("model")
  void everyRaceIsSafe() throws Exception {
    explore(400, /* lockFree= */ false);
  }

  /** The task is listed as abandoned, or counted as failed, or both. */
  @Race
  public void drainReportAgainstAnEnd() {
    TaskGroup service = TaskGroup.create(failure -> {});
    Task task = service.enter("task");
    List<Runnable> alarms = new ArrayList<>();
    var report =
        service.drainAsync(
            Duration.ZERO,
            Duration.ZERO,
            (delay, alarm) -> {
              alarms.add(alarm);
              return () -> true;
            });
    alarms.get(0).run();
    race(alarms.get(1), () -> task.fail(boom));
    then(() -> check(report.getNow(null).failed() + report.getNow(null).abandoned().size() > 0));
  }
}
