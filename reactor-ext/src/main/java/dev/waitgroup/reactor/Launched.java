package dev.waitgroup.reactor;

import dev.waitgroup.TaskGroup;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscription;
import reactor.core.CorePublisher;
import reactor.core.CoreSubscriber;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;

/** The subscriber of a fire-and-forget task. It can ignore errors, as the group hears of them. */
final class Launched implements CoreSubscriber<Object>, Disposable {
  /** Null once the task is over. */
  private volatile @Nullable Subscription subscription;

  private Launched() {}

  static <T> Disposable launch(TaskGroup tasks, String name, Publisher<T> work) {
    // The hook that subscribe() would apply. It goes inside the task, so that its errors count.
    CorePublisher<T> source =
        Operators.onLastAssembly(work instanceof Mono<T> mono ? mono : Flux.from(work));
    Launched launched = new Launched();
    TaskLease lease = new TaskLease(tasks, name, /* observed= */ false);
    TrackingSubscriber<T> subscriber = new TrackingSubscriber<>(source, launched, lease);
    launched.subscription = subscriber;
    RuntimeException refusal = subscriber.countAndStart();
    if (refusal != null) {
      throw refusal;
    }
    return launched;
  }

  @Override
  public void onSubscribe(Subscription demand) {
    demand.request(Long.MAX_VALUE);
  }

  @Override
  public void onNext(Object value) {}

  @Override
  public void onError(Throwable thrown) {
    onComplete();
  }

  @Override
  public void onComplete() {
    subscription = null;
  }

  @Override
  public void dispose() {
    Subscription running = subscription;
    onComplete();
    if (running != null) {
      running.cancel();
    }
  }

  @Override
  public boolean isDisposed() {
    return subscription == null;
  }
}
