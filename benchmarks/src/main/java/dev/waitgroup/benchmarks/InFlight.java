package dev.waitgroup.benchmarks;

import java.util.Arrays;
import org.openjdk.jmh.infra.Blackhole;

/** The tasks that one thread of a busy service has open. */
final class InFlight {
  static final int TASKS = 256;

  /** What a busy service does between two calls, in the units of {@link Blackhole#consumeCPU}. */
  static final int WORK = 50;

  private final Ledger ledger;
  private final Object[] tasks = new Object[TASKS];
  private int oldest;

  InFlight(Ledger ledger) {
    this.ledger = ledger;
    Arrays.setAll(tasks, i -> ledger.enter());
  }

  /** Closes the oldest task and enters a new one, with this much work after each call. */
  void turnOver(int work) {
    ledger.close(tasks[oldest]);
    Blackhole.consumeCPU(work);
    tasks[oldest] = ledger.enter();
    Blackhole.consumeCPU(work);
    oldest = (oldest + 1) % TASKS;
  }
}
