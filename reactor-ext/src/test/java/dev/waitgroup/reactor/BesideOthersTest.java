package dev.waitgroup.reactor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import dev.waitgroup.TaskScope;
import dev.waitgroup.WaitGroup;
import io.micrometer.context.ContextRegistry;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.test.StepVerifier;

/** What a pipeline does without a group, it still does as a task. */
class BesideOthersTest extends Fixture {
  private static final ThreadLocal<String> USER = new ThreadLocal<>();

  @AfterEach
  void reset() {
    USER.remove();
    Hooks.resetOnLastOperator();
    Hooks.disableAutomaticContextPropagation();
    ContextRegistry.getInstance().removeThreadLocalAccessor("user");
  }

  @ParameterizedTest
  @ValueSource(strings = {"value", "flux", "error", "take", "chained"})
  void finishedTaskLeavesRoomBeforeItsSubscriberHears(String ending) {
    TaskGroup four = tasks.limitedTo(4, 0);
    Mono<Long> later = Mono.defer(() -> Mono.delay(Duration.ofSeconds(1)));
    Function<Integer, Flux<Long>> item =
        i ->
            switch (ending) {
              case "value" -> TaskGroups.track(four, "item", later).flux();
              case "flux" -> TaskGroups.track(four, "item", later.flux().hide());
              case "error" ->
                  TaskGroups.track(four, "item", later.then(Mono.<Long>error(boom)))
                      .onErrorReturn(boom::equals, 0L)
                      .flux();
              case "take" -> TaskGroups.track(four, "item", later.concatWith(Mono.never())).take(1);
              default ->
                  TaskGroups.track(four, "item", later)
                      .flatMap(first -> TaskGroups.track(four, "next", later))
                      .flux();
            };
    StepVerifier.withVirtualTime(() -> Flux.range(0, 100).flatMap(item, 4).count())
        .thenAwait(Duration.ofDays(1))
        .expectNext(100L)
        .verifyComplete();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void sourceThatWaitedNeverCapturesItsPredecessorsUser(boolean automatic) throws Exception {
    ContextRegistry.getInstance().registerThreadLocalAccessor("user", USER);
    if (automatic) {
      Hooks.enableAutomaticContextPropagation();
    }
    TaskGroup one = tasks.limitedTo(1);
    Mono<Boolean> bobs =
        Mono.deferContextual(
                context -> Mono.just(events.add(context.getOrDefault("user", "nobody"))))
            .contextCapture();

    CompletableFuture<Void> proceed = new CompletableFuture<>();
    one.submit(
        "ann's job",
        job -> new Thread(job).start(),
        () -> {
          USER.set("ann");
          return proceed.get();
        });
    TaskGroups.launch(one, "bob's", bobs);
    proceed.complete(null);
    tasks.awaitBlocking();

    Task entered = one.enter("ann's request");
    TaskGroups.launch(one, "bob's", bobs);
    USER.set("ann");
    entered.close();
    tasks.awaitBlocking();

    assertThat(events).containsExactly("nobody", "nobody");
    assertThat(USER.get()).isEqualTo("ann");
  }

  @Test
  void launchMeetsTheLastOperatorHookOnceAsSubscribeDoes() {
    Hooks.onLastOperator(
        Operators.lift((source, subscriber) -> events.add("hook") ? subscriber : null));
    TaskGroup one = tasks.limitedTo(1);
    Task holder = one.enter("holder");
    TaskGroups.launch(tasks, "mono", Mono.never());
    TaskGroups.launch(one, "flux that waits", Flux.never());
    holder.close();
    tasks.cancel();
    assertThat(events).containsExactly("hook", "hook");
    assertThat(tasks.count()).isZero();
  }

  @Test
  void sourceThatSharesTheThreadOfACancelledTaskFailsTheScope() {
    CompletableFuture<Void> started = new CompletableFuture<>();
    Mono<Object> copy =
        Mono.fromRunnable(
            () -> {
              started.complete(null);
              while (!Thread.currentThread().isInterrupted()) {
                Thread.onSpinWait();
              }
            });
    assertThatThrownBy(
            () ->
                TaskScope.run(
                    scope -> {
                      var first =
                          scope.submit(
                              "first",
                              job -> new Thread(job).start(),
                              () -> TaskGroups.launch(scope, "copy", copy));
                      started.join();
                      return first.cancel(true);
                    }))
        .hasMessage("task 'copy' failed")
        .hasCauseInstanceOf(CancellationException.class);
  }

  @Test
  void launchesThatOverflowTheStackStillEnd() {
    assertThatThrownBy(() -> TaskScope.run(scope -> descend(scope)))
        .hasRootCauseInstanceOf(StackOverflowError.class);
  }

  @Test
  void trackedSourcesThatOverflowTheStackLeaveNoCount() {
    WaitGroup group = new WaitGroup();
    Throwable overflow = catchThrowable(nest(group)::block);
    assertThat(overflow).isInstanceOf(StackOverflowError.class);
    assertThat(overflow.getStackTrace()[0].getClassName()).isEqualTo(Nesting.class.getName());
    assertThat(group.count()).isZero();
  }

  private static Mono<Object> nest(WaitGroup group) {
    return WaitGroups.track(group, Mono.defer(() -> nest(group)));
  }

  private static Object descend(TaskGroup group) {
    return TaskGroups.launch(group, "step", Mono.fromCallable(() -> descend(group)));
  }
}
