package dev.waitgroup;

import static dev.waitgroup.support.Threads.uncaughtDuring;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.waitgroup.internal.threads.Paused;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The steps in which a cancelled group tells its tasks. */
class CancellationStepsTest extends Fixture {
  @RegisterExtension final Paused library = new Paused();

  @ParameterizedTest
  @CsvSource({
    "future, false",
    "future future, true",
    "future stage, true",
    "future action, true",
    "future bareStage, true",
    "future bareJob, false",
    "action action, false",
    "bareStage bareStage, false",
    "bareJob bareJob, false",
    "running running, false",
  })
  void cancellerIsWatchedOnlyIfOtherCodeMayWaitForAFuture(String kinds, boolean watched) {
    for (String kind : kinds.split(" ", -1)) {
      switch (kind) {
        case "future" -> tasks.submit(kind, paused::add, () -> 1);
        case "stage" -> tasks.submitStage(kind, CompletableFuture::new);
        case "action" -> tasks.enter(kind).onCancel(() -> {});
        case "bareStage" ->
            new StageTask<>(CompletableFuture::new).launch(tasks.admission, kind, null);
        case "bareJob" -> tasks.execute(kind, paused::add, () -> {});
        default -> {
          CompletableFuture<Void> begun = new CompletableFuture<>();
          tasks.submit(kind, pool, () -> begun.complete(null) && proceed.join() == null);
          begun.join();
        }
      }
    }
    tasks.cancel();
    assertThat(library.looks).hasSize(watched ? 1 : 0);
  }

  @Test
  void whatOneDriverThrowsIsReportedAndTheOthersAreStillTold() {
    for (String name : List.of("a", "b")) {
      new TaskDriver() {
        @Override
        protected void start() {}

        @Override
        protected void stop() {
          throw new IllegalStateException("stop " + name);
        }

        @Override
        protected void afterStop() {
          throw new IllegalStateException("after " + name);
        }
      }.admit(tasks, name);
    }
    assertThat(uncaughtDuring(tasks::cancel))
        .map(Throwable::getMessage)
        .containsExactlyInAnyOrder("stop a", "stop b", "after a", "after b");
  }

  @ParameterizedTest
  @ValueSource(strings = {"get", "timed get", "join"})
  void dependentThatReadsALaterFutureCompletesIt(String how) {
    var futures =
        Stream.generate(() -> tasks.submit("queued", paused::add, () -> 1)).limit(2).toList();
    List<Throwable> read = new ArrayList<>();
    for (int i = 0; i < 2; i++) {
      var other = futures.get(1 - i);
      futures.get(i).whenComplete((result, e) -> read.add(catchThrowable(() -> read(other, how))));
    }
    tasks.cancel();
    assertThat(read).hasSize(2).allMatch(CancellationException.class::isInstance);
  }

  @Test
  void stageThatADependentFinishedEarlyIsNotFinishedAgain() {
    AtomicInteger results = new AtomicInteger();
    CompletableFuture<Object> stubborn = new CompletableFuture<>();
    var task = new StageTask<>(stubborn::minimalCompletionStage);
    task.launch(tasks.admission, "task", (ending, result) -> results.incrementAndGet());
    task.stop();
    task.afterStop();
    task.afterStop();
    assertThat(tasks.count()).isOne();
    stubborn.complete(null);
    assertThat(results).hasValue(1);
  }

  @Test
  void onlyTheFirstShutdownGetsTheActionsAndALateActionRunsThemItself() {
    Supervisor group = Insides.of(tasks);
    assertThat(group.hasShutdownActions()).isFalse();
    tasks.onShutdown(() -> events.add("early"));
    assertThat(group.hasShutdownActions()).isTrue();
    assertThat(group.markShutDown()).isTrue();
    assertThat(group.markShutDown()).isFalse();
    tasks.onShutdown(() -> events.add("late"));
    assertThat(events).containsExactlyInAnyOrder("early", "late");
    assertThat(group.hasShutdownActions()).isFalse();
  }

  @Test
  void shutdownActionThatReadsTheFailedFutureCompletesIt() {
    var failing = failFast.submit("task", paused::add, this::throwBoom);
    List<Throwable> read = new ArrayList<>();
    failFast.onShutdown(() -> read.add(catchThrowable(() -> failing.get(0, TimeUnit.SECONDS))));
    runPaused();
    assertThat(read).singleElement().extracting(Throwable::getCause).isSameAs(boom);
  }

  private static void read(CompletableFuture<?> future, String how) throws Exception {
    switch (how) {
      case "get" -> future.get();
      case "timed get" -> future.get(0, TimeUnit.SECONDS);
      default -> future.join();
    }
  }
}
