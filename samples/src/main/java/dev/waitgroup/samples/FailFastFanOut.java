package dev.waitgroup.samples;

import dev.waitgroup.TaskScope;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;

/** Runs 32 calls at once and returns their results in order. The first failure stops the others. */
final class FailFastFanOut {
  private FailFastFanOut() {}

  static <T> List<T> callAll(Executor executor, List<Callable<T>> calls)
      throws InterruptedException {
    return TaskScope.map(calls, 32, executor, Callable::call);
  }
}
