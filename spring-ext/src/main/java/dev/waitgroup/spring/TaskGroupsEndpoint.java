package dev.waitgroup.spring;

import dev.waitgroup.RunningTask;
import dev.waitgroup.TaskGroup;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;

/** Actuator endpoint that lists the oldest tasks of each task group. */
@Endpoint(id = "taskgroups")
final class TaskGroupsEndpoint {
  private static final int MAX_TASKS = 100;

  record Groups(Map<String, Group> groups) implements OperationResponseBody {}

  record Group(
      int count,
      int running,
      int waiting,
      boolean shutdown,
      boolean cancelled,
      List<Entry> oldest) {}

  record Entry(String name, long ageMillis, boolean waiting) {}

  private final GroupBeans beans;
  private final @Nullable AsyncCalls async;

  TaskGroupsEndpoint(GroupBeans beans, @Nullable AsyncCalls async) {
    this.beans = beans;
    this.async = async;
  }

  @ReadOperation
  Groups groups() {
    Map<String, Group> groups = new LinkedHashMap<>();
    beans.byName().forEach((name, group) -> groups.put(name, describe(group)));
    return new Groups(groups);
  }

  private Group describe(TaskGroup group) {
    List<RunningTask> tasks = AsyncCalls.runningIn(group, async);
    int waiting = (int) tasks.stream().filter(RunningTask::isWaiting).count();
    List<Entry> oldest =
        tasks.stream()
            .limit(MAX_TASKS)
            .map(task -> new Entry(task.name(), task.age().toMillis(), task.isWaiting()))
            .toList();
    return new Group(
        tasks.size(),
        tasks.size() - waiting,
        waiting,
        group.isShutdown(),
        group.isCancelled(),
        oldest);
  }
}
