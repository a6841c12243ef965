package dev.waitgroup.reactor;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.io.IOException;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/** Each subscription has to wait, and gets its turn on another thread. */
public class LimitedFluxTckTest extends Tck<Long> {
  public LimitedFluxTckTest() {
    super(Long.MAX_VALUE - 1);
  }

  @Override
  public Publisher<Long> createPublisher(long elements) {
    return afterWaiting(flux(elements));
  }

  @Override
  public Publisher<Long> createFailedPublisher() {
    return afterWaiting(Flux.error(new IOException()));
  }

  private static Publisher<Long> afterWaiting(Flux<Long> source) {
    return subscriber -> {
      TaskGroup one = TaskGroup.create().limitedTo(1);
      Task holder = one.enter("holder");
      TaskGroups.track(one, "task", source).subscribe(subscriber);
      Schedulers.boundedElastic().schedule(holder::close);
    };
  }
}
