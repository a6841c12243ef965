package dev.waitgroup.benchmarks;

import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.infra.Blackhole;

/** Creates a group, as a request would, and enters and closes three tasks in it. */
public class ShortLived extends Defaults {
  @Param({"taskGroup", "childJob"})
  public String kind = "";

  @Benchmark
  public void group(Blackhole sink) {
    Ledger ledger = Ledger.of(kind);
    Object first = ledger.enter();
    Object second = ledger.enter();
    Object third = ledger.enter();
    // Real tasks reach other threads, so their allocation must not be optimised away.
    sink.consume(first);
    sink.consume(second);
    sink.consume(third);
    ledger.close(first);
    ledger.close(second);
    ledger.close(third);
  }
}
