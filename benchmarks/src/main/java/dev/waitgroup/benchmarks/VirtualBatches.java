package dev.waitgroup.benchmarks;

import dev.waitgroup.TaskScope;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;

/** The batches that need no executor, beside the JDK's own. The time is per item. Needs JDK 25. */
@OperationsPerInvocation(Items.COUNT)
@Warmup(iterations = 3, time = 500, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 5, time = 200, timeUnit = TimeUnit.MILLISECONDS)
public class VirtualBatches extends Defaults {
  /** Of uneven items, one in 50 also waits for 2 ms, as a slow reply would make it. */
  @Param({"even", "uneven"})
  public String items = "";

  @Benchmark
  public List<Integer> map() throws InterruptedException {
    return TaskScope.map(Items.ALL, Items.LIMIT, this::work);
  }

  @Benchmark
  public List<Integer> gatherToList() throws Throwable {
    return Jdk25.mapConcurrent(Items.ALL.stream(), Items.LIMIT, this::work).toList();
  }

  @Benchmark
  public void mapEach(Blackhole sink) throws InterruptedException {
    TaskScope.mapEach(Items.ALL, Items.LIMIT, this::work, (item, result) -> sink.consume(result));
  }

  @Benchmark
  public void gatherForEach(Blackhole sink) throws Throwable {
    Jdk25.mapConcurrent(Items.ALL.stream(), Items.LIMIT, this::work).forEach(sink::consume);
  }

  private Integer work(Integer item) {
    if (item % 50 == 0 && items.equals("uneven")) {
      LockSupport.parkNanos(2_000_000);
    }
    return Items.work(item);
  }
}
