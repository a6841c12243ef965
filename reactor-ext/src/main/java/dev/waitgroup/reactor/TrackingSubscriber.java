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
 * Keeps a {@link Lease} for as long as a subscription lives or a call through it is under way.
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
    BY_GROUP,
    BY_EXCEPTION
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
    subscriber.whileHeld(() -> subscriber.subscribeTo(source));
  }

  private void subscribeTo(CorePublisher<? extends T> source) {
    try {
      if (ending.get() == Ending.NOT_YET) {
        source.subscribe(this);
      }
    } catch (RuntimeException thrown) {
      if (ending.get() != Ending.NOT_YET) {
        throw thrown;
      }
      // Reactor would do the same further out, but only after the count had dropped.
      Operators.reportThrowInSubscribe(this, thrown);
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
    boolean open =
        whileHeld(
            () -> {
              upstream = subscription;
              if (ending.get() == Ending.BY_GROUP) {
                subscription.cancel();
              }
              actual.onSubscribe(this);
            });
    if (!open) {
      subscription.cancel();
    }
  }

  @Override
  public void onNext(T value) {
    if (ending.get() != Ending.NOT_YET || !whileHeld(() -> emit(value))) {
      Operators.onDiscard(value, currentContext());
    }
  }

  private void emit(T value) {
    emitted = true;
    actual.onNext(value);
  }

  @Override
  public void onError(Throwable thrown) {
    if (ending.compareAndSet(Ending.NOT_YET, Ending.BY_SOURCE)) {
      error = thrown;
      signalAndDrop(() -> actual.onError(thrown));
    } else if (ending.get() == Ending.BY_EXCEPTION) {
      // A source may answer a subscriber's exception with this signal.
      actual.onError(thrown);
    } else {
      if (ending.get() == Ending.BY_GROUP) {
        // Too late for the subscriber, but perhaps not for a fail-fast group.
        whileHeld(() -> error = thrown);
      }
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
      // A synchronous source does its work inside this call.
      whileHeld(() -> subscription.request(demand));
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
    if (ending.compareAndSet(Ending.NOT_YET, Ending.BY_EXCEPTION)) {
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

  /** Returns false, without making the call, if the lease has ended. */
  private boolean whileHeld(Runnable call) {
    if (holds.getAndUpdate(count -> count == 0 ? 0 : count + 1) == 0) {
      return false;
    }
    try {
      call.run();
      return true;
    } catch (Throwable thrown) {
      abandon(thrown);
      throw thrown;
    } finally {
      drop();
    }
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
