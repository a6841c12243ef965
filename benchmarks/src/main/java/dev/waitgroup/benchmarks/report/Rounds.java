package dev.waitgroup.benchmarks.report;

import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.openjdk.jmh.util.ListStatistics;

/** One figure as each round of a run found it. */
record Rounds(List<Double> values) {
  /**
   * A ratio of medians. In four rounds out of five, the round's own ratio was within the spread.
   */
  record Ratio(double value, double spread) {}

  boolean isEmpty() {
    return values.isEmpty();
  }

  double median() {
    return new ListStatistics(values.stream().mapToDouble(Double::doubleValue).toArray())
        .getPercentile(50);
  }

  /** Each round's own ratio. */
  DoubleStream ratiosTo(Rounds peer) {
    return IntStream.range(0, values.size())
        .mapToDouble(round -> values.get(round) / peer.values.get(round));
  }

  Ratio to(Rounds peer) {
    double ratio = median() / peer.median();
    double[] distances = ratiosTo(peer).map(own -> Math.abs(own - ratio)).sorted().toArray();
    int outliers = distances.length / 5;
    return new Ratio(ratio, distances[distances.length - 1 - outliers]);
  }
}
