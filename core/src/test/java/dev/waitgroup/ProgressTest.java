package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.waitgroup.support.Threads;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Rules 7 and 8: neither a dependent stage nor a deep nest of actions holds anyone up. */
class ProgressTest extends Fixture {
  @Test
  void everyTaskIsAskedBeforeAnyDependentStageRuns() {
    CompletableFuture<Void> stage = new CompletableFuture<>();
    tasks.enter("oldest").onCancel(() -> events.add("asked"));
    tasks
        .submit("queued", paused::add, () -> 1)
        .whenComplete((result, failure) -> events.add("dependent"));
    tasks
        .submitStage("stage", () -> stage)
        .whenComplete((result, failure) -> events.add("dependent"));
    tasks.onShutdown(() -> events.add("shutdown action"));
    tasks.cancel();
    assertThat(events).containsExactly("asked", "shutdown action", "dependent", "dependent");
    assertThat(stage).isCancelled();
  }

  @Test
  void cancelActionCanWaitForWorkOnAnExecutor() {
    var running = tasks.submit("running", pool, this::blockUntilInterrupted);
    started.join();
    tasks.enter("newer").onCancel(() -> exceptionOf(running));
    tasks.cancel();
    assertThat(running).isCancelled();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 30})
  void blockingWaitFirstRunsWhatItsThreadHasPutOff(int seconds) {
    WaitGroup child = new WaitGroup(1);
    Task parent = tasks.enter("parent");
    child.onZero(parent::close);
    nest(
        20,
        () -> {
          child.done();
          events.add("put off: " + tasks.count());
          events.add("ended: " + tasks.awaitBlocking(Duration.ofSeconds(seconds)));
        });
    assertThat(events).containsExactly("put off: 1", "ended: true");
  }

  private static void nest(int depth, Threads.Body body) {
    if (depth == 0) {
      assertThat(catchThrowable(body::run)).isNull();
    } else {
      new WaitGroup().onZero(() -> nest(depth - 1, body));
    }
  }
}
