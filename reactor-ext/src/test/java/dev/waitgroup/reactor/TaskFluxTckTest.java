package dev.waitgroup.reactor;

import dev.waitgroup.TaskGroup;
import org.reactivestreams.Publisher;

public class TaskFluxTckTest extends Tck<Long> {
  public TaskFluxTckTest() {
    super(Long.MAX_VALUE - 1);
  }

  @Override
  public Publisher<Long> createPublisher(long elements) {
    return TaskGroups.track(TaskGroup.failFast(), "task", flux(elements));
  }

  @Override
  public Publisher<Long> createFailedPublisher() {
    return TaskGroups.track(failedGroup(), "refused", flux(1));
  }
}
