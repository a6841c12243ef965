package dev.waitgroup.benchmarks.report;

import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** A Markdown table in which each row sets something of this library's beside a peer. */
record Table(String title, List<Row> rows) {
  /** A ratio whose spread is more than this part of it says little, so its range is shown. */
  private static final double WIDE = 0.25;

  /** {@code ours} and {@code theirs} name benchmarks as {@link Results} does. */
  record Row(String work, String ours, String peer, String theirs, Metric metric) {
    Row(String work, String ours, String peer, String theirs) {
      this(work, ours, peer, theirs, Metric.TIME);
    }
  }

  Table(String title, Row... rows) {
    this(title, List.of(rows));
  }

  /** Leaves out the rows that the run did not measure, and is empty if that is all of them. */
  String render(Results run) {
    String body = rows.stream().map(row -> render(row, run)).collect(Collectors.joining());
    return body.isEmpty()
        ? ""
        : "| "
            + title
            + " | Cost | Peer | Its cost | Ratio |\n|---|---|---|---|---|\n"
            + body
            + "\n";
  }

  private static String render(Row row, Results run) {
    Rounds ours = run.of(row.ours, row.metric);
    Rounds theirs = run.of(row.theirs, row.metric);
    if (ours.isEmpty() || theirs.isEmpty()) {
      return "";
    }
    return String.join(
            " | ",
            "| " + row.work,
            time(ours.median()) + bytes(run, row.ours, row.metric),
            row.peer,
            time(theirs.median()) + bytes(run, row.theirs, row.metric),
            ratio(ours, theirs))
        + " |\n";
  }

  private static String ratio(Rounds ours, Rounds theirs) {
    Rounds.Ratio ratio = ours.to(theirs);
    if (ours.values().size() == 1) {
      return format("%.2f (one round)", ratio.value());
    }
    if (ratio.spread() > WIDE * ratio.value()) {
      DoubleSummaryStatistics range = ours.ratiosTo(theirs).summaryStatistics();
      return format("%.2f to %.2f", range.getMin(), range.getMax());
    }
    return format("%.2f ± %.2f", ratio.value(), Math.max(ratio.spread(), 0.01));
  }

  static String time(double nanos) {
    if (nanos < 1_000) {
      return format(nanos < 100 ? "%.1f ns" : "%.0f ns", nanos);
    }
    return format(nanos < 100_000 ? "%.1f µs" : "%,.0f µs", nanos / 1_000);
  }

  private static String bytes(Results run, String benchmark, Metric metric) {
    return metric == Metric.TIME
        ? format(", %,.0f B", run.of(benchmark, Metric.BYTES).median())
        : "";
  }

  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
