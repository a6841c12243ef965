package dev.waitgroup.reactor;

import dev.waitgroup.WaitGroup;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;

public class TrackFluxTckTest extends Tck<Long> {
  public TrackFluxTckTest() {
    super(Long.MAX_VALUE - 1);
  }

  @Override
  public Publisher<Long> createPublisher(long elements) {
    return WaitGroups.track(new WaitGroup(), flux(elements));
  }

  @Override
  public Publisher<Long> createFailedPublisher() {
    return WaitGroups.track(new WaitGroup(), Flux.error(new IllegalStateException()));
  }
}
