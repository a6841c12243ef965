package dev.waitgroup.reactor;

import java.io.IOException;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;

public class ScopeTckTest extends Tck<Long> {
  public ScopeTckTest() {
    super(1);
  }

  @Override
  public Publisher<Long> createPublisher(long elements) {
    return TaskGroups.scope(tasks -> TaskGroups.track(tasks, "task", mono(elements)));
  }

  @Override
  public Publisher<Long> createFailedPublisher() {
    return TaskGroups.scope(
        tasks -> TaskGroups.track(tasks, "task", Mono.error(new IOException())));
  }
}
