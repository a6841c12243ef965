package dev.waitgroup.benchmarks;

import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.Blackhole;

/** How long a single enter and close can take while another thread does nothing else. */
@BenchmarkMode(Mode.SampleTime)
@Measurement(iterations = 1, time = 1)
public class BesideHotThread extends Defaults {
  @Param({"floor", "taskGroup"})
  public String kind = "";

  private Ledger ledger;
  private Neighbour hot;

  @Setup
  public void start() {
    ledger = Padding.around(() -> Ledger.of(kind));
    hot =
        new Neighbour(
            () -> {
              InFlight tasks = new InFlight(ledger);
              return () -> tasks.turnOver(0);
            });
  }

  @TearDown
  public void stop() throws InterruptedException {
    hot.stop();
  }

  /** Not timed. It gives the hot thread time to take the cache lines back. */
  @Setup(Level.Invocation)
  public void work() {
    Blackhole.consumeCPU(500);
  }

  @Benchmark
  public Object task() {
    Object task = ledger.enter();
    ledger.close(task);
    return task;
  }
}
