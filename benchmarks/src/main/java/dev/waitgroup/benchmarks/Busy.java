package dev.waitgroup.benchmarks;

import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Threads;

/** Enters and closes tasks with many in flight. The time includes the work between the calls. */
public abstract class Busy extends Defaults {
  /** Without contention. */
  @Threads(1)
  public static class OneThread extends Busy {}

  /** Two threads on one group. The time is per thread. */
  @Threads(2)
  @Measurement(iterations = 15, time = 50, timeUnit = TimeUnit.MILLISECONDS)
  public static class TwoThreads extends Busy {}

  /** Each iteration shares a new group, as the cost of a contended word varies with its address. */
  @State(Scope.Benchmark)
  public static class Shared {
    @Param({"floor", "taskGroup", "childJob"})
    public String kind = "";

    private Ledger ledger;

    @Setup(Level.Iteration)
    public void create() {
      ledger = Padding.around(() -> Ledger.of(kind));
    }
  }

  /** One thread's tasks. */
  @State(Scope.Thread)
  public static class Own {
    private InFlight tasks;

    @Setup(Level.Iteration)
    public void fill(Shared shared) {
      tasks = Padding.around(() -> new InFlight(shared.ledger));
    }
  }

  @Benchmark
  public void task(Own own) {
    own.tasks.turnOver(InFlight.WORK);
  }
}
