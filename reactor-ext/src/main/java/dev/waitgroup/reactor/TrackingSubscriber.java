package dev.waitgroup.reactor;

import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CorePublisher;
import reactor.core.CoreSubscriber;
import reactor.core.Scannable;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/**
 * Keeps a {@link Lease} for as long as a subscription lives or its subscriber handles a signal.
 *
 * <p>Each of those is a hold. Whoever decides the {@link Ending} drops the subscription's hold, and
 * whoever drops the last one ends the lease. That thread is alone with the subscriber, so it is
 * also the one that may signal the group's cancellation without overlapping an {@code onNext}.
 */
final class TrackingSubscriber<T> implements CoreSubscriber<T>, Subscription, Scannable {
  private enum Ending {
    NOT_YET,
    BY_SOURCE,
    BY_SUBSCRIBER,
    BY_GROUP
  }

  private final CoreSubscriber<? super T> actual;
  private final Lease lease;
  private final boolean single;
  private final AtomicInteger holds = new AtomicInteger(1);
  private final AtomicReference<Ending> ending = new AtomicReference<>(Ending.NOT_YET);
  private volatile @Nullable Subscription upstream;

  // Written under a hold and read after the last one.
  private boolean emitted;
  private @Nullable Throwable error;

  private TrackingSubscriber(CoreSubscriber<? super T> actual, Lease lease, boolean single) {
    this.actual = actual;
    this.lease = lease;
    this.single = single;
  }

  /** {@code single} says that the source is a {@code Mono}, where no error may follow a value. */
  static <T> void subscribe(
      CorePublisher<? extends T> source,
      CoreSubscriber<? super T> actual,
      Supplier<Lease> leases,
      boolean single) {
    Lease lease;
    try {
      lease = leases.get();
    } catch (RuntimeException refused) {
      Operators.error(actual, refused);
      return;
    }
    TrackingSubscriber<T> subscriber = new TrackingSubscriber<>(actual, lease, single);
    lease.onCancel(subscriber::cancelForGroup);
    try {
      if (subscriber.ending.get() == Ending.NOT_YET) {
        source.subscribe(subscriber);
      }
    } catch (Throwable thrown) {
      // Reactor's own subscribe() turns this into a signal.
      subscriber.abandon(thrown);
      throw thrown;
    }
  }

  @Override
  public Context currentContext() {
    return actual.currentContext();
  }

  @Override
  public void onSubscribe(Subscription subscription) {
    if (!Operators.validate(upstream, subscription)) {
      return;
    }
    if (!hold()) {
      subscription.cancel();
      return;
    }
    try {
      upstream = subscription;
      if (ending.get() == Ending.BY_GROUP) {
        subscription.cancel();
      }
      actual.onSubscribe(this);
    } catch (Throwable thrown) {
      abandon(thrown);
      throw thrown;
    } finally {
      drop();
    }
  }

  @Override
  public void onNext(T value) {
    if (ending.get() != Ending.NOT_YET || !hold()) {
      Operators.onDiscard(value, currentContext());
      return;
    }
    try {
      emitted = true;
      actual.onNext(value);
    } catch (Throwable thrown) {
      abandon(thrown);
      throw thrown;
    } finally {
      drop();
    }
  }

  @Override
  public void onError(Throwable thrown) {
    if (ending.compareAndSet(Ending.NOT_YET, Ending.BY_SOURCE)) {
      error = thrown;
      signalAndDrop(() -> actual.onError(thrown));
    } else if (ending.get() == Ending.BY_SUBSCRIBER) {
      // A source may answer a subscriber's exception with this signal.
      actual.onError(thrown);
    } else {
      Operators.onErrorDropped(thrown, currentContext());
    }
  }

  @Override
  public void onComplete() {
    if (ending.compareAndSet(Ending.NOT_YET, Ending.BY_SOURCE)) {
      signalAndDrop(actual::onComplete);
    }
  }

  @Override
  public void request(long demand) {
    Subscription subscription = upstream;
    if (subscription != null) {
      subscription.request(demand);
    }
  }

  @Override
  public void cancel() {
    // Overrides the group's cancellation, whose signal is no longer wanted.
    if (ending.getAndSet(Ending.BY_SUBSCRIBER) == Ending.NOT_YET) {
      signalAndDrop(this::cancelUpstream);
    } else {
      cancelUpstream();
    }
  }

  private void cancelForGroup() {
    if (ending.compareAndSet(Ending.NOT_YET, Ending.BY_GROUP)) {
      signalAndDrop(this::cancelUpstream);
    }
  }

  /** After an exception from either side, no further signal can be counted on. */
  private void abandon(Throwable thrown) {
    if (ending.compareAndSet(Ending.NOT_YET, Ending.BY_SUBSCRIBER)) {
      error = thrown;
      signalAndDrop(this::cancelUpstream);
    }
  }

  private void cancelUpstream() {
    Subscription subscription = upstream;
    if (subscription != null) {
      subscription.cancel();
    }
  }

  private void signalAndDrop(Runnable signal) {
    try {
      signal.run();
    } finally {
      drop();
    }
  }

  private boolean hold() {
    return holds.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
  }

  private void drop() {
    if (holds.decrementAndGet() > 0) {
      return;
    }
    try {
      if (ending.get() == Ending.BY_GROUP) {
        signalCancellation();
      }
    } finally {
      lease.end(error);
    }
  }

  private void signalCancellation() {
    if (single && emitted) {
      actual.onComplete();
      return;
    }
    if (upstream == null) {
      actual.onSubscribe(Operators.emptySubscription());
    }
    actual.onError(new CancellationException("the task group was cancelled"));
  }

  @Override
  @SuppressWarnings("rawtypes") // Scannable's signature.
  public @Nullable Object scanUnsafe(Attr key) {
    if (key == Attr.PARENT) {
      return upstream;
    }
    if (key == Attr.ACTUAL) {
      return actual;
    }
    if (key == Attr.CANCELLED) {
      return ending.get() == Ending.BY_SUBSCRIBER;
    }
    if (key == Attr.TERMINATED) {
      return ending.get() == Ending.BY_SOURCE || ending.get() == Ending.BY_GROUP;
    }
    return key == Attr.RUN_STYLE ? Attr.RunStyle.SYNC : null;
  }
}
