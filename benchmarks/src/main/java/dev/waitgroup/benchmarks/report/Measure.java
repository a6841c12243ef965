package dev.waitgroup.benchmarks.report;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.runner.NoBenchmarksException;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.CommandLineOptions;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/**
 * Runs the benchmarks in rounds of one fork each. A benchmark and its peer thus run seconds apart
 * in every round, and a slow spell of the machine meets both.
 *
 * <p>The arguments are the folder for the results, the number of rounds, and any JMH options.
 */
public final class Measure {
  private static final int JDK = Runtime.version().feature();

  private Measure() {}

  public static void main(String[] args) throws Exception {
    Path folder = Files.createDirectories(Path.of(args[0]));
    int rounds = Integer.parseInt(args[1]);
    Options chosen = new CommandLineOptions(Arrays.copyOfRange(args, 2, args.length));
    Results results = new Results();
    for (int round = 1; round <= rounds; round++) {
      Path log = folder.resolve("jdk" + JDK + "-round" + round + ".log");
      System.out.println("Round " + round + " of " + rounds + "; JMH's output is in " + log);
      try {
        new Runner(options(chosen, round, log)).run().forEach(results::add);
      } catch (NoBenchmarksException none) {
        if (round == 1) {
          throw none;
        }
        break;
      }
      results.write(folder.resolve("jdk" + JDK + ".csv"));
    }
    if (chosen.getIncludes().isEmpty()) {
      GoPeer.measure(folder);
    }
  }

  private static Options options(Options chosen, int round, Path log) {
    ChainedOptionsBuilder options =
        new OptionsBuilder()
            .parent(chosen)
            .addProfiler(GCProfiler.class)
            .addProfiler(CpuProfiler.class)
            .shouldFailOnError(true)
            .output(log.toString());
    if (JDK < 25) {
      options.exclude("Virtual");
    }
    if (round > 1) {
      // It is slow, and feeds the chart but no ratio.
      options.exclude("Scaling");
    }
    return options.build();
  }
}
