package dev.waitgroup.samples;

import dev.waitgroup.TaskGroup;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** Runs calls at once and returns their results in order. The first failure stops the others. */
final class FailFastFanOut {
  private FailFastFanOut() {}

  static <T> List<T> callAll(Executor executor, List<Callable<T>> calls)
      throws InterruptedException {
    TaskGroup tasks = TaskGroup.failFast();
    List<CompletableFuture<T>> results = new ArrayList<>();
    try {
      for (Callable<T> call : calls) {
        results.add(tasks.submit("call " + results.size(), executor, call));
      }
      tasks.awaitBlocking();
    } finally {
      // Leaves no call behind. If a failure cut the loop short, this throws it instead of the
      // refusal.
      tasks.cancel();
      tasks.awaitUninterruptibly();
    }
    return results.stream().map(CompletableFuture::join).toList();
  }
}
