package dev.waitgroup.manual;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.support.GenericApplicationContext;

/** The manual's SmartLifecycle, in a real application context. */
class SpringSnippetTest {
  private final List<String> log = new CopyOnWriteArrayList<>();

  class Drain implements SmartLifecycle {
    private final TaskGroup tasks = TaskGroup.create();
    private volatile boolean running;

    @Override
    public void start() {
      running = true;
    }

    @Override
    public boolean isRunning() {
      return running;
    }

    @Override
    public void stop() {
      running = false;
      tasks.shutdown();
      try {
        if (!tasks.awaitBlocking(deadline)) {
          tasks.running().forEach(task -> log.add("cancelling " + task));
          tasks.cancel();
          tasks.awaitBlocking(deadline);
        }
      } catch (InterruptedException e) {
        tasks.cancel();
        Thread.currentThread().interrupt();
      }
    }
  }

  private final Duration deadline = Duration.ofMillis(10);

  @Test
  void closingTheContextDrainsTheGroup() {
    Drain drain = new Drain();
    try (var context = new GenericApplicationContext()) {
      context.registerBean(Drain.class, () -> drain);
      context.refresh();
      Task stuck = drain.tasks.enter("stuck");
      stuck.onCancel(stuck::close);
    }
    assertThat(drain.tasks.count()).isZero();
    assertThat(log).singleElement().asString().startsWith("cancelling stuck");
  }
}
