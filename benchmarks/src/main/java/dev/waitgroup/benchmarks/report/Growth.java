package dev.waitgroup.benchmarks.report;

import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Nanoseconds per waiter, by kind of waiter and then by the number of waiters on one group. */
record Growth(SortedMap<String, SortedMap<Integer, Double>> kinds) {
  private static final Pattern POINT = Pattern.compile("Scaling\\.\\w+\\.(\\w+) (\\d+)");
  private static final Map<String, String> LABELS =
      Map.of("mono", "Mono", "sinksEmpty", "Sinks.Empty (peer)");

  static Growth in(Results run) {
    SortedMap<String, SortedMap<Integer, Double>> kinds =
        new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    for (String benchmark : run.benchmarks()) {
      Matcher point = POINT.matcher(benchmark);
      if (point.matches()) {
        String kind = LABELS.getOrDefault(point.group(1), point.group(1));
        int waiters = Integer.parseInt(point.group(2));
        kinds
            .computeIfAbsent(kind, unused -> new TreeMap<>())
            .put(waiters, run.of(benchmark, Metric.TIME).median() / waiters);
      }
    }
    return new Growth(kinds);
  }

  boolean isEmpty() {
    return kinds.isEmpty();
  }

  String table() {
    SortedSet<Integer> sizes = new TreeSet<>();
    kinds.values().forEach(line -> sizes.addAll(line.keySet()));
    StringBuilder text = new StringBuilder("| ns per waiter, among |");
    sizes.forEach(size -> text.append(cell(size)));
    text.append("\n|").append("---|".repeat(sizes.size() + 1)).append('\n');
    kinds.forEach(
        (kind, line) -> {
          text.append("| ").append(kind).append(" |");
          for (int size : sizes) {
            Double nanos = line.get(size);
            text.append(nanos == null ? " |" : cell(nanos));
          }
          text.append('\n');
        });
    return text.append('\n').toString();
  }

  private static String cell(double number) {
    return String.format(Locale.ROOT, " %,.0f |", number);
  }
}
