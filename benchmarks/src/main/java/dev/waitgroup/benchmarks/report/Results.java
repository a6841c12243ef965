package dev.waitgroup.benchmarks.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.openjdk.jmh.infra.BenchmarkParams;
import org.openjdk.jmh.results.RunResult;

/** The figures of one run on one JDK, in the order of their rounds. */
final class Results {
  private static final String PACKAGE = "dev.waitgroup.benchmarks.";

  /**
   * A benchmark is named by class, method and parameters, as in {@code ShortLived.group childJob}.
   */
  private record Figure(String benchmark, Metric metric, double value) {}

  private final List<Figure> figures = new ArrayList<>();

  void add(RunResult run) {
    BenchmarkParams params = run.getParams();
    String name =
        params.getBenchmark().replace(PACKAGE, "")
            + params.getParamsKeys().stream()
                .map(key -> " " + params.getParam(key))
                .collect(Collectors.joining());
    for (Metric metric : Metric.values()) {
      metric.in(run).ifPresent(value -> figures.add(new Figure(name, metric, value)));
    }
  }

  List<String> benchmarks() {
    return figures.stream().map(Figure::benchmark).distinct().toList();
  }

  Rounds of(String benchmark, Metric metric) {
    return new Rounds(
        figures.stream()
            .filter(figure -> figure.benchmark.equals(benchmark) && figure.metric == metric)
            .map(Figure::value)
            .toList());
  }

  /** No name has a comma in it, so nothing needs quoting. */
  void write(Path csv) throws IOException {
    Files.write(
        csv,
        figures.stream()
            .map(figure -> figure.benchmark + "," + figure.metric + "," + figure.value)
            .toList());
  }

  static Results read(Path csv) throws IOException {
    Results results = new Results();
    for (String line : Files.readAllLines(csv)) {
      String[] cells = line.split(",", -1);
      results.figures.add(
          new Figure(cells[0], Metric.valueOf(cells[1]), Double.parseDouble(cells[2])));
    }
    return results;
  }
}
