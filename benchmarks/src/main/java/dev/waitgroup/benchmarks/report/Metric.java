package dev.waitgroup.benchmarks.report;

import java.util.OptionalDouble;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.infra.BenchmarkParams;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;

/** A figure that one round gives for one benchmark. Times are in nanoseconds per operation. */
enum Metric {
  /** The median of the iterations or, where single calls are timed, of the calls. */
  TIME,
  P99,
  P999,
  /** From the {@link CpuProfiler}. */
  CPU,
  /** Allocated by all threads, from the {@link GCProfiler}. */
  BYTES;

  OptionalDouble in(RunResult run) {
    Result<?> time = run.getPrimaryResult();
    boolean singleCalls = run.getParams().getMode() == Mode.SampleTime;
    return switch (this) {
      case TIME -> OptionalDouble.of(medianNanos(run));
      case P99 -> singleCalls ? percentile(time, 99) : OptionalDouble.empty();
      case P999 -> singleCalls ? percentile(time, 99.9) : OptionalDouble.empty();
      case CPU -> secondary(run, CpuProfiler.LABEL);
      case BYTES -> secondary(run, "gc.alloc.rate.norm");
    };
  }

  private static double medianNanos(RunResult run) {
    BenchmarkParams params = run.getParams();
    double median = run.getPrimaryResult().getStatistics().getPercentile(50);
    double perOperation =
        params.getMode() == Mode.Throughput ? params.getThreads() / median : median;
    return perOperation * params.getTimeUnit().toNanos(1);
  }

  private static OptionalDouble secondary(RunResult run, String label) {
    Result<?> result = run.getSecondaryResults().get(label);
    return result == null ? OptionalDouble.empty() : percentile(result, 50);
  }

  private static OptionalDouble percentile(Result<?> result, double rank) {
    return OptionalDouble.of(result.getStatistics().getPercentile(rank));
  }
}
