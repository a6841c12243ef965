package dev.waitgroup.reactor;

import java.util.function.Supplier;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxOperator;

/** Puts a {@link TrackingSubscriber} behind a {@code Flux}. */
final class FluxTrack<T> extends FluxOperator<T, T> {
  private final Supplier<Lease> leases;

  private FluxTrack(Flux<T> source, Supplier<Lease> leases) {
    super(source);
    this.leases = leases;
  }

  static <T> Flux<T> create(Flux<T> source, Supplier<Lease> leases) {
    return onAssembly(new FluxTrack<>(source, leases));
  }

  @Override
  public void subscribe(CoreSubscriber<? super T> actual) {
    TrackingSubscriber.subscribe(source, actual, leases.get());
  }
}
