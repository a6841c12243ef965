package dev.waitgroup;

import static dev.waitgroup.support.Threads.spawn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.waitgroup.internal.threads.Paused;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the core's own tasks tell their limit, while the test's thread plays the starter. */
class StartStepsTest extends Fixture {
  @RegisterExtension final Paused library = new Paused();

  private final TaskGroup two = tasks.limitedTo(2);
  private final List<Task> holders = new ArrayList<>();

  @BeforeEach
  void takeTheSlotsOnAnotherThread() {
    spawn(() -> holders.addAll(List.of(two.enter("a"), two.enter("b")))).join();
  }

  @Test
  void starterIsNotRelievedDuringAStart() {
    two.execute("waits", paused::add, () -> {});
    holders.forEach(Task::close);
    library.playStarters();
    assertThat(paused).hasSize(1);
    assertThat(library.looks).isEmpty();
  }

  @Test
  void workThatRunsOnTheStarterHoldsBackNoNewcomer() {
    two.execute(
        "waits",
        Runnable::run,
        () -> two.execute("newcomer", job -> events.add("offered"), () -> {}));
    two.onTaskEnd(task -> events.add(task.name()));
    holders.forEach(Task::close);
    library.playStarters();
    assertThat(events).containsExactly("a", "b", "offered", "waits");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void coroutineBehindAFutureIsLeftToTheStarterOnlyIfDependentsComeFirst(boolean dependent) {
    var stage = new CompletableFuture<Integer>();
    holders.get(0).close();
    var future = two.submitStage("first", () -> stage);
    if (dependent) {
      future.thenRun(() -> {});
    }
    TaskDriver next =
        new TaskDriver() {
          @Override
          protected void start() {
            events.add("resumed");
          }

          @Override
          protected void stop() {}
        };
    next.admit(two, "next");
    assertThat(next.takeSlot()).isFalse();
    stage.complete(1);
    assertThat(library.starters).hasSize(dependent ? 1 : 0);
    library.playStarters();
    assertThat(events).containsExactly("resumed");
  }

  @Test
  void driverWhoseStartMayBlockIsLeftToTheStarter() {
    TaskDriver blocking =
        new TaskDriver() {
          @Override
          protected boolean startMayBlock() {
            return true;
          }

          @Override
          protected void start() {
            events.add("started");
          }

          @Override
          protected void stop() {}
        };
    blocking.admit(two, "waits");
    assertThat(blocking.takeSlot()).isFalse();
    holders.get(0).close();
    assertThat(events).isEmpty();
    library.playStarters();
    assertThat(events).containsExactly("started");
  }

  @Test
  void stageThatGoesOnKeepsItsSlotThoughItsFutureIsReadDuringTheCancellation() {
    holders.get(0).close();
    var sibling = new CompletableFuture<Object>();
    failFast.submitStage("sibling", () -> sibling);
    var deaf =
        failFast
            .limitedBy(two)
            .submitStage("deaf", new CompletableFuture<>()::minimalCompletionStage);
    sibling.whenComplete(
        (result, e) -> events.add("" + catchThrowable(() -> deaf.get(0, TimeUnit.SECONDS))));
    failFast.cancel();
    assertThat(events).singleElement().asString().contains("TimeoutException");
    assertThat(two.tryEnter("next")).isNull();
  }
}
