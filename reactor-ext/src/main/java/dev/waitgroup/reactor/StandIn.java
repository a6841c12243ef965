package dev.waitgroup.reactor;

import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.publisher.Operators;

/**
 * Gathers demand and cancellation for a subscription that has yet to come, and passes them on.
 *
 * <p>The superclass holds a cancel back while it passes on the gathered demand, and a synchronous
 * source does all its work inside that call. So cancelling goes round it.
 */
final class StandIn extends Operators.DeferredSubscription {
  private final AtomicReference<@Nullable Subscription> uncancelled = new AtomicReference<>();

  void replaceWith(Subscription real) {
    uncancelled.set(real);
    set(
        new Subscription() {
          @Override
          public void request(long demand) {
            real.request(demand);
          }

          @Override
          public void cancel() {
            cancelReal();
          }
        });
  }

  boolean wasCancelled() {
    return isCancelled();
  }

  @Override
  public void request(long demand) {
    if (Operators.validate(demand)) {
      super.request(demand);
    }
  }

  @Override
  public void cancel() {
    super.cancel();
    cancelReal();
  }

  private void cancelReal() {
    Subscription real = uncancelled.getAndSet(null);
    if (real != null) {
      real.cancel();
    }
  }
}
