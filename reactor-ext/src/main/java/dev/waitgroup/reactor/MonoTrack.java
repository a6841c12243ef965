package dev.waitgroup.reactor;

import java.util.function.Supplier;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoOperator;

/** Puts a {@link TrackingSubscriber} behind a {@code Mono}. */
final class MonoTrack<T> extends MonoOperator<T, T> {
  private final Supplier<Lease> leases;

  private MonoTrack(Mono<T> source, Supplier<Lease> leases) {
    super(source);
    this.leases = leases;
  }

  static <T> Mono<T> create(Mono<T> source, Supplier<Lease> leases) {
    return onAssembly(new MonoTrack<>(source, leases));
  }

  @Override
  public void subscribe(CoreSubscriber<? super T> actual) {
    TrackingSubscriber.subscribe(source, actual, leases.get());
  }
}
