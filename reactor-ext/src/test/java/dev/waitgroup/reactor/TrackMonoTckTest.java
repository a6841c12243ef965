package dev.waitgroup.reactor;

import dev.waitgroup.WaitGroup;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;

public class TrackMonoTckTest extends Tck<Long> {
  public TrackMonoTckTest() {
    super(1);
  }

  @Override
  public Publisher<Long> createPublisher(long elements) {
    return WaitGroups.track(new WaitGroup(), mono(elements));
  }

  @Override
  public Publisher<Long> createFailedPublisher() {
    return WaitGroups.track(new WaitGroup(), Mono.error(new IllegalStateException()));
  }
}
