package dev.waitgroup.reactor;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CorePublisher;
import reactor.core.CoreSubscriber;
import reactor.core.Scannable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/**
 * Keeps a {@link Lease} for as long as a subscription lives or a call through it is under way.
 * {@link Holds} counts those. A call nested in one that already has a hold takes none, so the
 * elements of a synchronous source pass without an atomic operation.
 */
final class TrackingSubscriber<T> extends Holds
    implements CoreSubscriber<T>, Subscription, Scannable {
  private final CorePublisher<T> source;
  private final CoreSubscriber<? super T> actual;
  private final Lease lease;
  private final boolean isMono;

  // This is written and the ending then read, or the other way round, so one side cancels it.
  private volatile @Nullable Subscription upstream;

  private volatile boolean cancelled;

  /** A thread that is inside a held call. Others may read a stale value, but never their own. */
  private @Nullable Thread holder;

  private @Nullable Context context;

  /** Set while the source waits for its turn. {@link #arriveSecond} publishes it. */
  private @Nullable Runnable turn;

  /** Set once a source that waits has been announced, if a {@link SubscribeOn} follows it. */
  volatile boolean mayBlock;

  /** Written under a hold and read after the last one. */
  private boolean emitted;

  TrackingSubscriber(CorePublisher<T> source, CoreSubscriber<? super T> actual, Lease lease) {
    this.source = source;
    this.actual = actual;
    this.lease = lease;
    this.isMono = source instanceof Mono;
  }

  /** Signals a refusal to the subscriber. */
  static <T> void subscribe(
      CorePublisher<T> source, CoreSubscriber<? super T> actual, Lease lease) {
    RuntimeException refusal = new TrackingSubscriber<>(source, actual, lease).countAndStart();
    if (refusal != null) {
      Pacing.refuse(actual, refusal);
    }
  }

  /** Returns the group's refusal, or null. */
  @Nullable RuntimeException countAndStart() {
    int[] depth = Nesting.enter();
    try {
      try {
        lease.begin(this);
      } catch (RuntimeException refusal) {
        return refusal;
      }
      start();
      return null;
    } finally {
      depth[0]--;
    }
  }

  /** Runs under the hold that the subscriber was made with. */
  private void start() {
    holder = Thread.currentThread();
    try {
      if (lease.mayStart()) {
        subscribeToSource();
      } else {
        announce(new StandIn());
        mayBlock = SubscribeOn.follows(this);
        turn = ThreadLocals.carry(currentContext(), this::takeTurn);
        if (arriveSecond()) {
          turn = null;
          subscribeToSource();
        }
      }
    } catch (Throwable thrown) {
      abandon(thrown);
      throw thrown;
    } finally {
      leave();
    }
  }

  /** May come before {@link #start} has told the subscriber. The later of the two subscribes. */
  void turnHasCome() {
    if (!arriveSecond()) {
      return;
    }
    try {
      requireNonNull(turn).run();
    } catch (Throwable thrown) {
      if (turn == null) {
        throw thrown;
      }
      // The thread-locals could not be set, so the source will never be subscribed.
      onError(thrown);
    }
  }

  private void takeTurn() {
    turn = null;
    whileHeld(this::subscribeForAbsentCaller);
  }

  /** Reactor throws fatal errors at whoever subscribes, who is no longer there to catch them. */
  private void subscribeForAbsentCaller() {
    try {
      subscribeToSource();
    } catch (Throwable thrown) {
      if (ending() == BY_SOURCE) {
        throw thrown;
      }
      onError(thrown);
    }
  }

  private void subscribeToSource() {
    try {
      if (ending() == NOT_YET) {
        source.subscribe(this);
      }
    } catch (RuntimeException thrown) {
      if (ending() != NOT_YET) {
        throw thrown;
      }
      // Reactor would do the same further out, but only after the count had dropped.
      if (upstream == null) {
        announce(Operators.emptySubscription());
      }
      onError(Operators.onOperatorError(thrown, currentContext()));
    }
  }

  @Override
  public Context currentContext() {
    // A race builds two equal contexts, which are immutable.
    Context known = context;
    if (known == null) {
      known = lease.contextForSource(actual.currentContext());
      context = known;
    }
    return known;
  }

  @Override
  public void onSubscribe(Subscription subscription) {
    Subscription earlier = upstream;
    if (!(earlier instanceof StandIn) && !Operators.validate(earlier, subscription)) {
      return;
    }
    if (!whileHeld(() -> accept(subscription))) {
      subscription.cancel();
    }
  }

  private void accept(Subscription subscription) {
    if (upstream instanceof StandIn standIn) {
      standIn.replaceWith(subscription);
    } else {
      announce(subscription);
    }
  }

  private void announce(Subscription subscription) {
    upstream = subscription;
    if (ending() != NOT_YET) {
      subscription.cancel();
    }
    actual.onSubscribe(this);
  }

  @Override
  public void onNext(T value) {
    boolean nested = holder == Thread.currentThread();
    if (ending() != NOT_YET || !(nested || tryHold())) {
      Operators.onDiscard(value, currentContext());
      return;
    }
    try {
      emitted = true;
      if (isMono) {
        lease.finishing();
      }
      actual.onNext(value);
    } catch (Throwable thrown) {
      abandon(thrown);
      throw thrown;
    } finally {
      if (!nested) {
        drop();
      }
    }
  }

  @Override
  public void onError(Throwable thrown) {
    if (tryEnd(BY_SOURCE)) {
      lease.finishing();
      runAndDrop(() -> lease.fail(thrown, () -> actual.onError(thrown)));
    } else if (ending() == BY_EXCEPTION && !cancelled) {
      // A source may answer a subscriber's exception with this signal.
      actual.onError(thrown);
    } else if (!whileHeld(() -> lease.failLate(thrown, currentContext()))) {
      lease.failLate(thrown, currentContext());
    }
  }

  @Override
  public void onComplete() {
    lease.finishing();
    if (holder == Thread.currentThread()) {
      if (tryEndAndDrop(BY_SOURCE)) {
        actual.onComplete();
      }
    } else if (tryEnd(BY_SOURCE)) {
      runAndDrop(actual::onComplete);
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
    cancelled = true;
    if (tryEnd(BY_SUBSCRIBER)) {
      // An operator such as take cancels inside onNext, and then completes.
      lease.finishing();
      runAndDrop(this::cancelUpstream);
    } else {
      cancelUpstream();
    }
  }

  void cancelUpstream() {
    Subscription subscription = upstream;
    if (subscription != null) {
      subscription.cancel();
    }
  }

  /** After an exception from either side, no further signal can be counted on. */
  private void abandon(Throwable thrown) {
    if (tryEnd(BY_EXCEPTION)) {
      runAndDrop(() -> lease.fail(thrown, this::cancelUpstream));
    }
  }

  private void runAndDrop(Runnable step) {
    try {
      step.run();
    } finally {
      drop();
    }
  }

  /** Returns false, without making the call, if the lease has ended. */
  private boolean whileHeld(Runnable call) {
    boolean nested = holder == Thread.currentThread();
    if (!nested && !tryHold()) {
      return false;
    }
    holder = Thread.currentThread();
    try {
      call.run();
      return true;
    } catch (Throwable thrown) {
      abandon(thrown);
      throw thrown;
    } finally {
      if (!nested) {
        leave();
      }
    }
  }

  private void leave() {
    holder = null;
    drop();
  }

  @Override
  void released() {
    // A Mono that has its value has done its work, and no error may follow.
    boolean hasValue = emitted && isMono;
    int ending = ending();
    try {
      if (ending == BY_GROUP && !cancelled) {
        signalCancellation(hasValue);
      }
    } finally {
      lease.end(/* cutShort= */ ending != BY_SOURCE && !hasValue);
    }
  }

  private void signalCancellation(boolean hasValue) {
    lease.finishing();
    if (upstream == null) {
      actual.onSubscribe(Operators.emptySubscription());
    }
    Pacing.signal(hasValue ? actual::onComplete : () -> actual.onError(lease.cancellation()));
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
      return cancelled;
    }
    if (key == Attr.TERMINATED) {
      return ending() == BY_SOURCE || ending() == BY_GROUP;
    }
    return key == Attr.RUN_STYLE ? Attr.RunStyle.SYNC : null;
  }
}
