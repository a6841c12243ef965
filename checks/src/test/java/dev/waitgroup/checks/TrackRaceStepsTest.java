package dev.waitgroup.checks;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import dev.waitgroup.reactor.TaskGroups;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.reactivestreams.Subscription;
import reactor.core.publisher.BaseSubscriber;
import reactor.core.publisher.Flux;
import reactor.test.publisher.PublisherProbe;
import reactor.test.publisher.TestPublisher;
import reactor.test.subscriber.TestSubscriber;

/** Races of a tracked subscription, played out step by step from inside callbacks. */
class TrackRaceStepsTest {
  private final TaskGroup tasks = TaskGroup.create();
  private final TaskGroup limited = tasks.limitedTo(1);
  private final PublisherProbe<Object> source = PublisherProbe.of(Flux.never());

  @Test
  void turnThatFollowsACancelLeavesTheSourceAlone() {
    Task blocker = limited.enter("blocker");
    TaskGroups.track(limited, "waiting", source.flux())
        .subscribe(
            new BaseSubscriber<Object>() {
              @Override
              protected void hookOnSubscribe(Subscription subscription) {
                cancel();
                blocker.close();
              }
            });
    source.assertWasNotSubscribed();
    assertThat(tasks.count()).isZero();
  }

  @Test
  void slotFreedByTheCancellerStartsNobody() {
    Task blocker = limited.enter("blocker");
    TaskGroups.launch(limited, "waiting", source.flux());
    // The newest task is asked first.
    Task newest = tasks.enter("newest");
    newest.onCancel(blocker::close);
    tasks.cancel();
    newest.close();
    source.assertWasNotSubscribed();
    assertThat(tasks.count()).isZero();
  }

  @Test
  void elementFromAnotherThreadTakesItsOwnHoldBesideARequest() {
    TestPublisher<Integer> emitter =
        TestPublisher.createNoncompliant(TestPublisher.Violation.REQUEST_OVERFLOW);
    CompletableFuture<Void> inHand = new CompletableFuture<>();
    CompletableFuture<Void> proceed = new CompletableFuture<>();
    Flux<Integer> emitting =
        emitter
            .flux()
            .doOnRequest(
                demand -> {
                  CompletableFuture.runAsync(() -> emitter.next(1));
                  inHand.join();
                });
    TestSubscriber<Integer> subscriber = TestSubscriber.builder().initialRequest(0).build();
    TaskGroups.track(tasks, "task", emitting)
        .doOnNext(
            element -> {
              inHand.complete(null);
              proceed.join();
            })
        .subscribe(subscriber);
    subscriber.request(1);
    subscriber.cancel();
    int countWithTheElementInHand = tasks.count();
    proceed.complete(null);
    tasks.awaitUninterruptibly();
    assertThat(countWithTheElementInHand).isOne();
  }

  @Test
  void subscriberThatCancelsBehindTheGroupHearsNothing() {
    TestSubscriber<Object> subscriber = TestSubscriber.create();
    List<Throwable> errors = new ArrayList<>();
    TaskGroups.track(tasks, "task", source.flux().doOnCancel(subscriber::cancel))
        .doOnError(errors::add)
        .subscribe(subscriber);
    tasks.cancel();
    assertThat(errors).isEmpty();
    assertThat(tasks.count()).isZero();
  }
}
