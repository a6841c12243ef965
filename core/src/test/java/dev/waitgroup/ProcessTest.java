package dev.waitgroup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.support.Scenarios;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What only a JVM of its own can show. */
@Tag("long")
class ProcessTest {
  @ParameterizedTest
  @ValueSource(strings = {"outlive", "outlive a daemon"})
  void tasksThatWaitFinishAfterMainHasReturnedAndTheJvmThenExits(String how) throws Exception {
    assertThat(run(how).lines()).hasSize(20);
  }

  @ParameterizedTest
  @ValueSource(strings = {"map", "map on a pool", "scope"})
  void resultsThatFillTheHeapReachTheCallerAsAnError(String how) throws Exception {
    assertThat(run(how).lines().filter("OutOfMemoryError"::equals)).hasSize(Program.ROUNDS);
  }

  private static String run(String what) throws Exception {
    Path output = Files.createTempFile("waitgroup", ".out");
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx32m",
                "-Dstress=" + Scenarios.DEEP,
                "-cp",
                System.getProperty("java.class.path"),
                Program.class.getName(),
                what)
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      assertThat(process.waitFor(2, TimeUnit.MINUTES)).as("the JVM exited").isTrue();
      return Files.readString(output, UTF_8);
    } finally {
      process.destroyForcibly();
      Files.delete(output);
    }
  }

  static final class Program {
    static final int ROUNDS = Boolean.getBoolean("stress") ? 40 : 2;

    public static void main(String[] args) throws Exception {
      if (args[0].startsWith("outlive")) {
        Thread main = Thread.currentThread();
        Thread submitter = new Thread(() -> submitAll(main));
        submitter.setDaemon(args[0].endsWith("daemon"));
        submitter.start();
        submitter.join();
        return;
      }
      for (int round = 0; round < ROUNDS; round++) {
        ExecutorService pool = Executors.newFixedThreadPool(4);
        try {
          fillTheHeap(args[0], pool);
        } catch (TaskFailedException failure) {
          System.out.println(failure.getCause().getClass().getSimpleName());
        } catch (OutOfMemoryError error) {
          System.out.println("OutOfMemoryError");
        } finally {
          pool.shutdown();
        }
      }
    }

    private static void submitAll(Thread main) {
      // This factory's threads are no daemons, whoever makes them.
      Executor threads =
          job ->
              (Thread.currentThread().isDaemon()
                      ? Executors.defaultThreadFactory().newThread(job)
                      : new Thread(job))
                  .start();
      TaskGroup one = TaskGroup.create().limitedTo(1);
      for (int i = 0; i < 20; i++) {
        one.submit(
            "task",
            threads,
            () -> {
              main.join();
              System.out.println("ran");
              return null;
            });
      }
    }

    private static void fillTheHeap(String how, Executor pool) throws InterruptedException {
      Iterable<Integer> items = IntStream.range(0, 20_000)::iterator;
      switch (how) {
        case "map" -> TaskScope.map(items, 4, item -> new byte[10_000]);
        case "map on a pool" -> TaskScope.map(items, 4, pool, item -> new byte[10_000]);
        default ->
            TaskScope.run(
                scope -> {
                  TaskGroup four = scope.limitedTo(4);
                  List<Future<byte[]>> results = new ArrayList<>();
                  items.forEach(
                      item -> results.add(four.submit("item", pool, () -> new byte[10_000])));
                  return results;
                });
      }
    }
  }
}
