package dev.waitgroup.benchmarks.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** Turns the results in a folder into the tables and the chart of docs/performance.md. */
public final class Report {
  private Report() {}

  public static void main(String[] args) throws IOException {
    Path folder = Path.of(args[0]);
    StringBuilder text = new StringBuilder();
    for (Path csv : runsIn(folder)) {
      String jdk = "JDK " + csv.getFileName().toString().replaceAll("\\D", "");
      Results run = Results.read(csv);
      text.append("## ").append(jdk).append("\n\n");
      Tables.ALL.forEach(table -> text.append(table.render(run)));
      text.append(Latencies.render(run));
      Growth growth = Growth.in(run);
      if (!growth.isEmpty()) {
        text.append(growth.table());
        ScalingChart.draw(growth, jdk, folder.resolve("waiters.png"));
      }
    }
    GoPeer.read(folder)
        .forEach(
            (name, nanos) ->
                text.append(String.format(Locale.ROOT, "Go's %s: %.1f ns\n", name, nanos)));
    Files.writeString(folder.resolve("report.md"), text);
    System.out.print(text);
  }

  private static List<Path> runsIn(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.filter(file -> file.toString().endsWith(".csv")).sorted().toList();
    }
  }
}
