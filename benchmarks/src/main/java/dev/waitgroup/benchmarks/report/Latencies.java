package dev.waitgroup.benchmarks.report;

import java.util.Collections;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The table of single calls beside a hot thread. The machine's own pauses show in the tail, and
 * differ from round to round, so it gives each figure's range and no ratio.
 */
final class Latencies {
  private static final String OURS = "BesideHotThread.task taskGroup";
  private static final String FLOOR = "BesideHotThread.task floor";

  private Latencies() {}

  /** Is empty if the run did not measure both rows. */
  static String render(Results run) {
    if (run.of(OURS, Metric.P99).isEmpty() || run.of(FLOOR, Metric.P99).isEmpty()) {
      return "";
    }
    return "| Beside a hot thread | Median | p99 | p99.9 |\n|---|---|---|---|\n"
        + row("A task's `enter` + `close`", OURS, run)
        + row("A timed record and two atomic adds", FLOOR, run)
        + "\n";
  }

  private static String row(String label, String benchmark, Results run) {
    return Stream.of(Metric.TIME, Metric.P99, Metric.P999)
        .map(metric -> cell(run.of(benchmark, metric)))
        .collect(Collectors.joining(" | ", "| " + label + " | ", " |\n"));
  }

  private static String cell(Rounds rounds) {
    return "%s (%s to %s)"
        .formatted(
            Table.time(rounds.median()),
            Table.time(Collections.min(rounds.values())),
            Table.time(Collections.max(rounds.values())));
  }
}
