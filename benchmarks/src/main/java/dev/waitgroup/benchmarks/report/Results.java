package dev.waitgroup.benchmarks.report;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVRecord;

/** One JDK's run, read from JMH's CSV. A batch of waiters is divided by its size. */
record Results(String jdk, Map<String, Score> scores) {
  private static final String PACKAGE = "dev.waitgroup.benchmarks.";

  /** Per operation; {@code error} is half of the 99.9% confidence interval of the time. */
  record Score(double nanos, double error, double bytes, double cpuNanos) {}

  /** Names are such as {@code Scaling.mono 1000}: class, method and parameter. */
  static Results read(Path csv) throws IOException {
    Map<String, Map<String, CSVRecord>> metrics = new LinkedHashMap<>();
    try (Reader reader = Files.newBufferedReader(csv)) {
      for (CSVRecord row : CSVFormat.DEFAULT.builder().setHeader().get().parse(reader)) {
        String[] nameAndMetric =
            (row.get("Benchmark").replace(PACKAGE, "") + ":time").split(":", -1);
        String name =
            nameAndMetric[0]
                + " "
                + param(row, "kind")
                + param(row, "live")
                + param(row, "waiters");
        metrics.computeIfAbsent(name.trim(), unused -> new HashMap<>()).put(nameAndMetric[1], row);
      }
    }
    Map<String, Score> scores = new LinkedHashMap<>();
    metrics.forEach(
        (name, rows) ->
            scores.put(
                name,
                new Score(
                    value(rows, "time", "Score"), value(rows, "time", "Score Error (99.9%)"),
                    value(rows, "gc.alloc.rate.norm", "Score"),
                        value(rows, CpuProfiler.LABEL, "Score"))));
    return new Results("JDK " + csv.getFileName().toString().replaceAll("\\D", ""), scores);
  }

  private static double value(Map<String, CSVRecord> rows, String metric, String column) {
    CSVRecord row = requireNonNull(rows.get(metric), metric);
    String waiters = param(row, "waiters");
    return Double.parseDouble(row.get(column))
        / (waiters.isEmpty() ? 1 : Integer.parseInt(waiters));
  }

  private static String param(CSVRecord row, String name) {
    return row.isMapped("Param: " + name) ? row.get("Param: " + name) : "";
  }
}
