package dev.waitgroup.reactor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waitgroup.RunningTask;
import dev.waitgroup.Task;
import dev.waitgroup.TaskFailedException;
import dev.waitgroup.TaskGroup;
import dev.waitgroup.WaitGroup;
import io.micrometer.context.ContextRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.test.StepVerifier;
import reactor.util.context.Context;

/** launch, current, the soft stop, and what a group's own threads mean for a subscription. */
class ServiceTest extends Fixture {
  private static final ThreadLocal<String> USER = new ThreadLocal<>();

  @AfterEach
  void stopPropagating() {
    Hooks.disableAutomaticContextPropagation();
    ContextRegistry.getInstance().removeThreadLocalAccessor("user");
    USER.remove();
  }

  @Test
  void launchThrowsARefusalSendsAFailureToTheGroupAndIsCancelledSilently() {
    assertThat(TaskGroups.launch(tasks, "broken", Flux.error(boom)).isDisposed()).isTrue();
    TaskGroups.launch(tasks, "disposed", Mono.never()).dispose();
    Disposable running = TaskGroups.launch(tasks, "cancelled", Mono.never());
    assertThat(running.isDisposed()).isFalse();
    assertThat(tasks.count()).isOne();
    tasks.cancel();
    assertThat(running.isDisposed()).isTrue();
    assertThatThrownBy(() -> TaskGroups.launch(tasks, "late", Mono.empty()))
        .isInstanceOf(RejectedExecutionException.class);
    assertThatNullPointerException().isThrownBy(() -> TaskGroups.launch(tasks, "null", null));
    assertThat(heard).containsExactly(boom);
    assertThat(tasks.count()).isZero();
  }

  @Test
  void secondStepStartsDuringADrainAndAPollingLoopStopsAtOnce() {
    Sinks.Empty<Void> secondStep = Sinks.empty();
    TaskGroups.launch(
        tasks, "loop", Flux.never().takeUntilOther(TaskGroups.awaitShutdownRequest(tasks)));
    TaskGroups.launch(
        tasks.limitedTo(1),
        "job",
        TaskGroups.awaitShutdownRequest(tasks)
            .then(TaskGroups.current())
            .map(next -> TaskGroups.launch(next, "second step", secondStep.asMono())));
    var report = tasks.drainAsync(LONG, LONG);
    assertThat(tasks.running()).extracting(RunningTask::name).containsExactly("second step");
    secondStep.tryEmitEmpty().orThrow();
    assertThat(report.join().isClean()).isTrue();
    StepVerifier.create(TaskGroups.awaitShutdownRequest(tasks)).verifyComplete();
    StepVerifier.create(TaskGroups.current()).verifyError(IllegalStateException.class);
  }

  @Test
  void sourceSeesItsOwnThreadLocalsWhenTheGroupStartsOrCancelsIt() {
    ContextRegistry.getInstance().registerThreadLocalAccessor("user", USER);
    Hooks.enableAutomaticContextPropagation();
    TaskGroup one = tasks.limitedTo(1);
    Task holder = one.enter("holder");
    Mono<Object> source =
        Mono.never()
            .doFirst(() -> events.add(USER.get()))
            .doFinally(signal -> events.add(USER.get()));
    AtomicReference<TaskGroup> scope = new AtomicReference<>();
    Mono.whenDelayError(
            TaskGroups.track(one, "task", source),
            TaskGroups.scope(
                group -> {
                  scope.set(group);
                  return source;
                }))
        .onErrorComplete()
        .contextWrite(Context.of("user", "ada"))
        .subscribe();
    USER.set("canceller");
    holder.close();
    tasks.cancel();
    scope.get().cancel();
    events.add(USER.get());
    assertThat(events).containsExactly("ada", "ada", "ada", "ada", "canceller");
  }

  @Test
  void everySourceIsCancelledBeforeAnySubscriberIsSignalled() {
    for (int i = 0; i < 2; i++) {
      TaskGroups.track(tasks, "task", Mono.never().doOnCancel(() -> events.add("asked")))
          .subscribe(null, error -> events.add("signalled"));
    }
    tasks.cancel();
    assertThat(events).containsExactly("asked", "asked", "signalled", "signalled");
  }

  @Test
  void subscriberFindsItsFailureRecordedAndSiblingsGetItAsTheCause() {
    TaskGroup failFast = TaskGroup.failFast();
    List<Throwable> seen = new ArrayList<>();
    TaskGroups.track(failFast, "sibling", Mono.never()).subscribe(null, seen::add);
    TaskGroups.track(failFast, "broken", Mono.error(boom))
        .subscribe(null, error -> seen.add(failFast.failure()));
    TaskGroups.track(failFast, "refused", Mono.never()).subscribe(null, seen::add);
    assertThat(seen).extracting(Throwable::getCause).containsExactly(boom, boom, boom);
    assertThat(seen.get(0)).isInstanceOf(TaskFailedException.class);
  }

  @Test
  void markersOnAnAnswerAreNoCleanUpErrors() {
    tasks.submit(
        "blocking",
        Runnable::run,
        () ->
            Mono.error(new CancellationException())
                .checkpoint("marked")
                .doOnError(error -> tasks.cancel())
                .block());
    assertThat(heard).isEmpty();
  }

  @Test
  void failureOfALaterRoundIsNotSignalledWhileATaskIsOpen() {
    TaskGroup failFast = TaskGroup.failFast();
    Task first = failFast.enter("first");
    var wait = TaskGroups.await(failFast).toFuture();
    failFast.onZero(
        () -> {
          failFast.enter("open");
          failFast.enter("broken").fail(boom);
        });
    first.close();
    assertThat(failFast.count()).isOne();
    assertThat(wait).isCompleted();
  }

  @Test
  void waitOnAnIdleGroupCompletesInlineHoweverDeep() {
    nest(
        20,
        () ->
            events.add(
                "done: "
                    + Mono.when(WaitGroups.await(new WaitGroup()), TaskGroups.await(tasks))
                        .toFuture()
                        .isDone()));
    assertThat(events).containsExactly("done: true");
  }

  private static void nest(int depth, Runnable action) {
    new WaitGroup().onZero(depth == 0 ? action : () -> nest(depth - 1, action));
  }
}
