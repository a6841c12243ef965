package dev.waitgroup.reactor;

import dev.waitgroup.TaskGroup;
import org.reactivestreams.Publisher;

public class TaskMonoTckTest extends Tck<Long> {
  public TaskMonoTckTest() {
    super(1);
  }

  @Override
  public Publisher<Long> createPublisher(long elements) {
    return TaskGroups.track(TaskGroup.create(), "task", mono(elements));
  }

  @Override
  public Publisher<Long> createFailedPublisher() {
    return TaskGroups.track(failedGroup(), "refused", mono(1));
  }
}
