package dev.waitgroup.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.openjdk.jmh.infra.Blackhole;

/** A batch of small items, to be worked on a few at a time. */
final class Items {
  static final int COUNT = 1_000;
  static final int LIMIT = 32;
  static final List<Integer> ALL = IntStream.range(0, COUNT).boxed().toList();

  private Items() {}

  static Integer work(Integer item) {
    Blackhole.consumeCPU(100);
    return item;
  }

  /** The JDK 17 way: results in order, and a failure stops the submitting and cancels the rest. */
  static List<Integer> mapWithSemaphore(ExecutorService executor)
      throws InterruptedException, ExecutionException {
    Semaphore slots = new Semaphore(LIMIT);
    AtomicBoolean failed = new AtomicBoolean();
    List<Future<Integer>> futures = new ArrayList<>();
    try {
      for (Integer item : ALL) {
        slots.acquire();
        if (failed.get()) {
          break;
        }
        futures.add(
            executor.submit(
                () -> {
                  try {
                    return work(item);
                  } catch (Throwable failure) {
                    failed.set(true);
                    throw failure;
                  } finally {
                    slots.release();
                  }
                }));
      }
      List<Integer> results = new ArrayList<>(futures.size());
      for (Future<Integer> future : futures) {
        results.add(future.get());
      }
      return results;
    } catch (Throwable failure) {
      futures.forEach(future -> future.cancel(true));
      throw failure;
    }
  }
}
