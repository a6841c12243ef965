package dev.waitgroup.reactor;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;

/** A subscriber that logs each signal with the group's count at that moment, and guards nothing. */
class Probe<T> implements CoreSubscriber<T> {
  final List<String> log = new CopyOnWriteArrayList<>();
  private final IntSupplier count;
  volatile Subscription subscription;

  Probe(IntSupplier count) {
    this.count = count;
  }

  /** Called after each signal is logged. */
  void after(String signal) {}

  @Override
  public void onSubscribe(Subscription subscription) {
    this.subscription = subscription;
    note("subscribe");
    subscription.request(Long.MAX_VALUE);
  }

  @Override
  public void onNext(T value) {
    note("next");
  }

  @Override
  public void onError(Throwable thrown) {
    note(thrown.getClass().getSimpleName());
  }

  @Override
  public void onComplete() {
    note("complete");
  }

  private void note(String signal) {
    log.add(signal + "@" + count.getAsInt());
    after(signal);
  }

  static <T> Probe<T> reacting(IntSupplier count, String to, Consumer<Probe<T>> reaction) {
    return new Probe<>(count) {
      @Override
      void after(String signal) {
        if (signal.equals(to)) {
          reaction.accept(this);
        }
      }
    };
  }
}
