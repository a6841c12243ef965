package dev.waitgroup.benchmarks.report;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.format.ResultFormatType;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.CommandLineOptions;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/** Runs the benchmarks. The arguments are the folder for the results, then any JMH options. */
public final class Measure {
  private Measure() {}

  public static void main(String[] args) throws Exception {
    Path folder = Files.createDirectories(Path.of(args[0]));
    int jdk = Runtime.version().feature();
    ChainedOptionsBuilder options =
        new OptionsBuilder()
            .parent(new CommandLineOptions(Arrays.copyOfRange(args, 1, args.length)))
            .addProfiler(GCProfiler.class)
            .addProfiler(CpuProfiler.class)
            .shouldFailOnError(true)
            .resultFormat(ResultFormatType.CSV)
            .result(folder.resolve("jdk" + jdk + ".csv").toString());
    if (jdk < 21) {
      options.exclude("virtualThread");
    }
    // The CSV's decimal mark follows the locale.
    Locale.setDefault(Locale.ROOT);
    new Runner(options.build()).run();
    GoPeer.measure(folder);
  }
}
