package dev.waitgroup.checks;

import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/** The subscriber of a model check. It holds each signal to the Reactive Streams rules. */
public final class Witness implements CoreSubscriber<Object> {
  private final RaceSubject subject;
  private final BooleanSupplier maySignal;
  private final Context context;
  private boolean inSignal;

  public Subscription subscription;
  public boolean cancelled;
  public boolean terminated;
  public Throwable error;
  public int received;
  public int discarded;
  public int dropped;

  /** {@code maySignal} must hold at the end of each signal after {@code onSubscribe}. */
  public Witness(RaceSubject subject, BooleanSupplier maySignal) {
    this.subject = subject;
    this.maySignal = maySignal;
    Consumer<Throwable> onDropped = thrown -> dropped++;
    Consumer<Object> onDiscard = element -> discarded++;
    Context hooks =
        Context.of(
            "reactor.onErrorDropped.local", onDropped, "reactor.onNextDropped.local", onDiscard);
    this.context = Operators.enableOnDiscard(hooks, onDiscard);
  }

  /** Does nothing before {@code onSubscribe}. */
  public void cancel() {
    if (subscription != null) {
      cancelled = true;
      subscription.cancel();
    }
  }

  public boolean completed() {
    return terminated && error == null;
  }

  @Override
  public Context currentContext() {
    return context;
  }

  @Override
  public void onSubscribe(Subscription given) {
    subject.expect(subscription == null, "onSubscribe comes once");
    inSignal = true;
    subscription = given;
    inSignal = false;
  }

  @Override
  public void onNext(Object element) {
    signal(false);
    received++;
  }

  @Override
  public void onError(Throwable thrown) {
    error = thrown;
    signal(true);
  }

  @Override
  public void onComplete() {
    signal(true);
  }

  private void signal(boolean terminal) {
    subject.expect(!inSignal, "signals never overlap");
    inSignal = true;
    subject.expect(subscription != null, "onSubscribe comes first");
    subject.expect(!terminated, "nothing follows a terminal signal");
    terminated = terminal;
    subject.expect(maySignal.getAsBoolean(), "a signal comes only while it may");
    inSignal = false;
  }
}
