package dev.waitgroup.guards;

import static java.io.File.pathSeparator;

import java.lang.ProcessBuilder.Redirect;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.platform.launcher.Launcher;

/** Some methods of a test class, to be run against recompiled classes. */
record Check(BuiltModule module, String testClass, String methods, List<String> properties) {
  /** The kinds of JVM that the build runs tests in. The POM passes each one's flags. */
  enum Jvm {
    PLAIN("!model & !soak & !blockhound", "plain.flags"),
    MODEL("model", "model.flags");

    private final String tags;
    private final String flagsProperty;

    Jvm(String tags, String flagsProperty) {
      this.tags = tags;
      this.flagsProperty = flagsProperty;
    }
  }

  /** Runs with {@code work/classes} first on the class path, and logs to {@code work}. */
  Verdict run(Jvm jvm, Path work, boolean deep, Duration limit) throws Exception {
    String classPath =
        String.join(
            pathSeparator,
            work.resolve("classes").toString(),
            module.testClassPath(),
            home(RunCheck.class),
            home(Launcher.class));
    List<String> command = new ArrayList<>();
    command.add(System.getProperty("jvm", System.getProperty("java.home") + "/bin/java"));
    command.addAll(List.of(System.getProperty(jvm.flagsProperty, "-Xmx1g").split("\\s+", -1)));
    command.addAll(List.of("-ea", "-Dstress=" + deep));
    if (jvm == Jvm.MODEL && !deep) {
      // A short search ends before the optimizing compiler has paid for itself.
      command.add("-XX:TieredStopAtLevel=1");
    }
    command.addAll(properties);
    command.addAll(
        List.of("-cp", classPath, RunCheck.class.getName(), testClass, methods, jvm.tags));
    Process process =
        new ProcessBuilder(command)
            .directory(module.folder().toFile())
            .redirectErrorStream(true)
            .redirectOutput(Redirect.appendTo(work.resolve("check.log").toFile()))
            .start();
    try {
      if (!process.waitFor(limit.toMillis(), TimeUnit.MILLISECONDS)) {
        return Verdict.HUNG;
      }
      return switch (process.exitValue()) {
        case RunCheck.PASSED -> Verdict.SURVIVED;
        case RunCheck.FAILED -> Verdict.CAUGHT;
        case RunCheck.NO_TEST -> Verdict.NO_TEST;
        default -> Verdict.NO_ANSWER;
      };
    } finally {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly().waitFor();
    }
  }

  private static String home(Class<?> type) throws URISyntaxException {
    return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI()).toString();
  }
}
