package dev.waitgroup.benchmarks;

import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.Blackhole;

/**
 * One thread enters tasks and another closes them, as with an executor. They cross in batches, so
 * that the cost of a queue does not hide the cost of the group. The slower thread sets the time.
 */
public class ClosedElsewhere extends Defaults {
  @Param({"floor", "taskGroup"})
  public String kind = "";

  /** One is being filled, one is waiting and one is being closed. */
  private final Object[][] batches = new Object[3][InFlight.TASKS];

  private final AtomicReference<Object @Nullable []> waiting = new AtomicReference<>();
  private int filling;
  private Ledger ledger;
  private Neighbour closer;

  @Setup
  public void start() {
    ledger = Padding.around(() -> Ledger.of(kind));
    closer = new Neighbour(() -> this::closeBatch);
  }

  @TearDown
  public void stop() throws InterruptedException {
    closer.stop();
  }

  @Benchmark
  @OperationsPerInvocation(InFlight.TASKS)
  public void task() {
    Object[] batch = batches[filling];
    filling = (filling + 1) % batches.length;
    for (int i = 0; i < batch.length; i++) {
      batch[i] = ledger.enter();
      Blackhole.consumeCPU(InFlight.WORK);
    }
    while (waiting.get() != null) {
      Thread.onSpinWait();
    }
    waiting.set(batch);
  }

  private void closeBatch() {
    Object[] batch = waiting.get();
    if (batch == null) {
      Thread.onSpinWait();
      return;
    }
    waiting.set(null);
    for (Object task : batch) {
      ledger.close(task);
      Blackhole.consumeCPU(InFlight.WORK);
    }
  }
}
