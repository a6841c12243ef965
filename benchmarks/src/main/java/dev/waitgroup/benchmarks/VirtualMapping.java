package dev.waitgroup.benchmarks;

import dev.waitgroup.TaskScope;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** Maps a batch with a virtual thread for each item. The time is per item. Needs JDK 25. */
@OperationsPerInvocation(Items.COUNT)
@Warmup(iterations = 3, time = 500, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 5, time = 200, timeUnit = TimeUnit.MILLISECONDS)
public class VirtualMapping extends Defaults {
  private final ExecutorService threads = Jdk25.virtualThreads();

  @TearDown
  public void stop() {
    threads.shutdown();
  }

  @Benchmark
  public List<Integer> taskScope() throws InterruptedException {
    return TaskScope.map(Items.ALL, Items.LIMIT, threads, Items::work);
  }

  @Benchmark
  public List<Integer> semaphore() throws InterruptedException, ExecutionException {
    return Items.mapWithSemaphore(threads);
  }

  /** A structured scope has no limit of its own, so it too needs a semaphore. */
  @Benchmark
  public List<Integer> structuredTaskScope() throws Throwable {
    Semaphore slots = new Semaphore(Items.LIMIT);
    List<Supplier<Integer>> subtasks = new ArrayList<>();
    try (AutoCloseable scope = Jdk25.openScope()) {
      for (Integer item : Items.ALL) {
        slots.acquire();
        // A failed scope runs nothing more, so the permits would never come back.
        if (Jdk25.isCancelled(scope)) {
          break;
        }
        subtasks.add(
            Jdk25.fork(
                scope,
                () -> {
                  try {
                    return Items.work(item);
                  } finally {
                    slots.release();
                  }
                }));
      }
      Jdk25.join(scope);
      return subtasks.stream().map(Supplier::get).toList();
    }
  }
}
