package dev.waitgroup.benchmarks.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Go's own benchmarks of {@code sync.WaitGroup}, where Go is installed. */
final class GoPeer {
  private static final String FILE = "go.txt";
  private static final Pattern RESULT =
      Pattern.compile("Benchmark(\\w+)(?:-(\\d+))?\\s+\\d+\\s+([\\d.]+) ns/op");

  private GoPeer() {}

  static void measure(Path folder) throws IOException, InterruptedException {
    Path output = folder.resolve(FILE);
    Process go;
    try {
      go =
          new ProcessBuilder(
                  "go",
                  "test",
                  "sync",
                  "-run=^$",
                  "-bench=WaitGroup(AddDone|Wait)$",
                  "-cpu=1,2",
                  "-count=5")
              .redirectErrorStream(true)
              .redirectOutput(output.toFile())
              .start();
    } catch (IOException notInstalled) {
      System.out.println("Go is not installed, so its benchmarks are left out.");
      Files.deleteIfExists(output);
      return;
    }
    if (go.waitFor() != 0) {
      throw new IOException("go test failed; see " + output);
    }
  }

  /** Mean nanoseconds per operation and thread. Go divides the time among all threads. */
  static Map<String, Double> read(Path folder) throws IOException {
    Path output = folder.resolve(FILE);
    if (!Files.exists(output)) {
      return Map.of();
    }
    return RESULT
        .matcher(Files.readString(output))
        .results()
        .collect(
            Collectors.groupingBy(
                match -> match.group(1) + ", threads: " + threads(match),
                TreeMap::new,
                Collectors.averagingDouble(
                    match -> Double.parseDouble(match.group(3)) * threads(match))));
  }

  private static int threads(MatchResult match) {
    return match.group(2) == null ? 1 : Integer.parseInt(match.group(2));
  }
}
