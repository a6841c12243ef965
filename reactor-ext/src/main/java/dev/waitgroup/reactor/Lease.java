package dev.waitgroup.reactor;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import dev.waitgroup.Token;
import dev.waitgroup.WaitGroup;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One subscription's place in either kind of group. */
interface Lease {
  /** Gives the place up; {@code error} is what the source failed with, if it did. */
  void end(@Nullable Throwable error);

  default void onCancel(Runnable action) {}

  static Supplier<Lease> from(WaitGroup group) {
    requireNonNull(group, "group");
    return () -> {
      Token token = group.enter();
      return error -> token.close();
    };
  }

  static Supplier<Lease> from(TaskGroup tasks, String name) {
    requireNonNull(tasks, "tasks");
    requireNonNull(name, "name");
    return () -> {
      Task task = tasks.enter(name);
      return new Lease() {
        @Override
        public void end(@Nullable Throwable error) {
          if (error != null && tasks.isFailFast()) {
            task.fail(error);
          } else {
            task.close();
          }
        }

        @Override
        public void onCancel(Runnable action) {
          task.onCancel(action);
        }
      };
    };
  }
}
