package dev.waitgroup;

import dev.waitgroup.internal.counting.Headcount;
import dev.waitgroup.internal.counting.Roster;

/** Reaches the private parts of a group. */
final class Insides {
  private Insides() {}

  static Supervisor of(TaskGroup tasks) {
    return tasks.admission.supervisor();
  }

  static Roster<Member> roster(TaskGroup tasks) {
    return field(tasks, "roster");
  }

  static Headcount<WaitGroup> headcount(TaskGroup tasks) {
    return field(tasks, "headcount");
  }

  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
  private static <T> T field(TaskGroup tasks, String name) {
    try {
      var field = Supervisor.class.getDeclaredField(name);
      field.setAccessible(true);
      return (T) field.get(of(tasks));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(name, e);
    }
  }
}
