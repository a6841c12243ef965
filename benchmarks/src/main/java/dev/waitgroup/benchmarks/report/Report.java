package dev.waitgroup.benchmarks.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Turns the results in a folder into the tables and the chart of docs/performance.md. */
public final class Report {
  private record Target(String work, String ours, String peer, double limit) {}

  private static final List<Target> TARGETS =
      List.of(
          new Target(
              "add + done, 1 thread, to bare atomics",
              "Counting.OneThread.waitGroup",
              "Counting.OneThread.bareAtomics",
              1.05),
          new Target(
              "add + done, 2 threads, to bare atomics",
              "Counting.TwoThreads.waitGroup",
              "Counting.TwoThreads.bareAtomics",
              1.15),
          new Target(
              "hand-off, to Phaser",
              "HandOff.Prompt.handOff waitGroup",
              "HandOff.Prompt.handOff phaser",
              1),
          new Target(
              "callback, to CompletableFuture",
              "Waiters.callback",
              "Waiters.completableFuture",
              0.6),
          new Target(
              "coroutine, to CompletableDeferred",
              "Waiters.coroutine",
              "Waiters.completableDeferred",
              1),
          new Target("Mono among 1,000, to Sinks.Empty", "Waiters.mono", "Waiters.sinksEmpty", 0.5),
          new Target(
              "TaskGroup, 1 thread, to child Job",
              "Counting.OneThread.taskGroup",
              "Counting.OneThread.childJob",
              1),
          new Target(
              "TaskGroup, 2 threads, to child Job",
              "Counting.TwoThreads.taskGroup",
              "Counting.TwoThreads.childJob",
              0.33));

  private Report() {}

  public static void main(String[] args) throws IOException {
    Locale.setDefault(Locale.ROOT);
    Path folder = Path.of(args[0]);
    List<Results> runs = new ArrayList<>();
    try (Stream<Path> files = Files.list(folder)) {
      for (Path csv : files.filter(file -> file.toString().endsWith(".csv")).sorted().toList()) {
        runs.add(Results.read(csv));
      }
    }

    StringBuilder text = new StringBuilder(header("Time | Target", runs));
    for (Target target : TARGETS) {
      text.append(row(target.work + " | ≤ " + target.limit, runs, run -> verdict(target, run)));
    }
    text.append('\n').append(header("Benchmark", runs));
    runs.stream()
        .flatMap(run -> run.scores().keySet().stream())
        .distinct()
        .forEach(name -> text.append(row(name, runs, run -> cell(name, run))));
    GoPeer.read(folder)
        .forEach((name, nanos) -> text.append("\nGo %s: %.1f ns".formatted(name, nanos)));

    Files.writeString(folder.resolve("report.md"), text + "\n");
    System.out.println(text);
    ScalingChart.draw(runs.get(runs.size() - 1), folder.resolve("waiters.png"));
  }

  private static String verdict(Target target, Results run) {
    Results.Score ours = run.scores().get(target.ours);
    Results.Score peer = run.scores().get(target.peer);
    if (ours == null || peer == null) {
      return "";
    }
    double ratio = ours.nanos() / peer.nanos();
    double error = ratio * Math.hypot(ours.error() / ours.nanos(), peer.error() / peer.nanos());
    return "%.2f ± %.2f%s".formatted(ratio, error, ratio > target.limit ? ", **missed**" : "");
  }

  private static String cell(String name, Results run) {
    Results.Score score = run.scores().get(name);
    if (score == null) {
      return "";
    }
    String cpu = name.startsWith("HandOff") ? ", CPU " + number(score.cpuNanos()) : "";
    return "%s ± %s ns, %.0f B%s"
        .formatted(number(score.nanos()), number(score.error()), score.bytes(), cpu);
  }

  private static String number(double value) {
    return String.format(value < 100 ? "%.1f" : "%,.0f", value);
  }

  private static String header(String labels, List<Results> runs) {
    String titles = row(labels, runs, Results::jdk);
    return titles + titles.replaceAll("[^|\\n]+", "---");
  }

  private static String row(String labels, List<Results> runs, Function<Results, String> cell) {
    return runs.stream()
        .map(cell)
        .collect(Collectors.joining(" | ", "| " + labels + " | ", " |\n"));
  }
}
