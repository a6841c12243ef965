package dev.waitgroup.samples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the samples that are whole programs, each as a process. */
class ProgramsTest {
  @TempDir private Path folder;
  private Process process;

  @AfterEach
  void kill() {
    process.destroyForcibly();
  }

  @Test
  void demoPrintsItsAccount() throws Exception {
    start("dev.waitgroup.samples.DemoKt");
    assertThat(process.waitFor()).isZero();
    assertThat(output())
        .containsExactly(
            "One group counts 300 tasks: pool jobs, coroutines and Reactor pipelines.",
            "  a thread    was released with 300 tasks finished",
            "  a coroutine was released with 300 tasks finished",
            "  a Mono      was released with 300 tasks finished",
            "",
            "100000 coroutines are waiting, and their thread is free to print this.",
            "  one done() resumed 100000 of them, on 1 thread",
            "",
            "A scope runs 300 pool jobs, coroutines and pipelines under one limit of 8.",
            "  300 finished, and at most 8 ran at once",
            "",
            "A service stops with 21 tasks running, of which one is stuck.",
            "  20 finished in the grace, 1 was cancelled (stuck), 0 were abandoned");
  }

  private void start(String... arguments) throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path")));
    command.addAll(List.of(arguments));
    process =
        new ProcessBuilder(command)
            .redirectOutput(folder.resolve("out").toFile())
            .redirectError(folder.resolve("err").toFile())
            .start();
  }

  private List<String> output() throws IOException {
    return Files.readAllLines(folder.resolve("out"));
  }
}
