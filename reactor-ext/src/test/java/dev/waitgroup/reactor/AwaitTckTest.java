package dev.waitgroup.reactor;

import dev.waitgroup.WaitGroup;
import java.util.concurrent.ForkJoinPool;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;

public class AwaitTckTest extends Tck<Void> {
  public AwaitTckTest() {
    super(0);
  }

  @Override
  public Publisher<Void> createPublisher(long elements) {
    return Mono.defer(
        () -> {
          WaitGroup group = new WaitGroup(1);
          return WaitGroups.await(group)
              .doOnSubscribe(subscription -> ForkJoinPool.commonPool().execute(group::done));
        });
  }

  @Override
  public Publisher<Void> createFailedPublisher() {
    return TaskGroups.await(failedGroup());
  }
}
