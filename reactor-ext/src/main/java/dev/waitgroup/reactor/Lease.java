package dev.waitgroup.reactor;

import java.util.concurrent.CancellationException;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/** One subscription's place in either kind of group. The defaults are those of a plain count. */
interface Lease {
  /** Counts the subscription, or throws. */
  void begin(TrackingSubscriber<?> subscriber);

  /** Returns false if the source must wait for {@link TrackingSubscriber#turnHasCome}. */
  default boolean mayStart() {
    return true;
  }

  default Context contextForSource(Context downstream) {
    return downstream;
  }

  /** The source has no more to do, and the subscriber is about to hear of that. */
  default void finishing() {}

  /** The subscription failed; {@code deliver} tells whoever must know. */
  default void fail(Throwable error, Runnable deliver) {
    deliver.run();
  }

  /** The source failed when its subscriber could no longer be told. */
  default void failLate(Throwable error, Context context) {
    Operators.onErrorDropped(error, context);
  }

  /** Makes the signal for a subscription that its group has ended. */
  default CancellationException cancellation() {
    return new CancellationException();
  }

  /** Gives the place up, once. {@code cutShort} says that the source was stopped before its end. */
  void end(boolean cutShort);
}
