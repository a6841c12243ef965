package dev.waitgroup.reactor;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.TaskGroup;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.test.scheduler.VirtualTimeScheduler;
import reactor.util.retry.Retry;

/** Rule 7: a subscriber that resubscribes for ever neither traps a thread nor spins. */
class ResubscribeTest extends Fixture {
  private final VirtualTimeScheduler clock = VirtualTimeScheduler.getOrSet();
  private final AtomicInteger attempts = new AtomicInteger();

  @AfterEach
  void realTime() {
    VirtualTimeScheduler.reset();
  }

  enum Loop {
    RETRY(Flux::retry),
    RETRY_WHEN(work -> work.retryWhen(Retry.indefinitely())),
    REPEAT(work -> work.onErrorComplete().repeat()),
    MERGED(work -> Flux.mergeDelayError(1, work, work).retry()),
    INNER(work -> Flux.just(1).concatMap(i -> work.retry()).retry()),
    RECURSION(Loop::again);

    @SuppressWarnings("ImmutableEnumChecker")
    final UnaryOperator<Flux<Object>> operator;

    Loop(UnaryOperator<Flux<Object>> operator) {
      this.operator = operator;
    }

    private static Flux<Object> again(Flux<Object> work) {
      return work.onErrorResume(error -> again(work));
    }
  }

  @ParameterizedTest
  @EnumSource
  void cancelReturnsAndTellsEveryone(Loop loop) {
    tasks.enter("older").onCancel(() -> events.add("told"));
    Disposable looping = loop.operator.apply(attempt(tasks, Flux.never())).subscribe();
    tasks.cancel();
    assertThat(events).containsExactly("told");
    assertPaced(looping);
  }

  @ParameterizedTest
  @EnumSource
  void loopOnAGroupThatIsShutDownIsPaced(Loop loop) {
    tasks.shutdown();
    assertPaced(loop.operator.apply(attempt(tasks, Flux.never())).subscribe());
  }

  @Test
  void loopThatFailsItsOwnGroupIsPaced() {
    assertPaced(attempt(TaskGroup.failFast(), Flux.error(boom)).retry().subscribe());
  }

  @Test
  void ordinaryRefusalsStaySynchronous() {
    tasks.shutdown();
    Flux<Object> work = attempt(tasks, Flux.never());
    assertThat(work.retry(3).onErrorResume(error -> work).then().toFuture())
        .isCompletedExceptionally();
    var shedding = Flux.range(0, 100).concatMap(i -> work.onErrorReturn("shed")).retry();
    assertThat(shedding.count().toFuture()).isCompletedWithValue(100L);
    IntStream.range(0, 100).forEach(i -> assertThat(work.then().toFuture()).isDone());
  }

  private Flux<Object> attempt(TaskGroup group, Flux<Object> source) {
    return Flux.defer(
        () -> {
          // Breaks a hot loop, which nothing else could.
          if (attempts.incrementAndGet() > 10_000) {
            return Flux.never();
          }
          return TaskGroups.track(group, "looping", source).map(value -> value);
        });
  }

  private void assertPaced(Disposable looping) {
    assertThat(attempts).hasValueLessThan(30);
    int before = attempts.get();
    clock.advanceTimeBy(Duration.ofMillis(100));
    assertThat(attempts).hasValueBetween(before + 1, 150);
    looping.dispose();
    int atTheEnd = attempts.get();
    clock.advanceTimeBy(Duration.ofSeconds(1));
    assertThat(attempts).hasValue(atTheEnd);
  }
}
