package dev.waitgroup.guards;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Removes each race guard listed in checks/guards, and confirms that the check named for it fails.
 * The guards profile runs this. The sources in the checkout are never changed.
 */
public final class RemoveGuards {
  private RemoveGuards() {}

  /** Takes the project's root, and a regular expression that picks lists or single guards. */
  public static void main(String[] args) throws Exception {
    Path root = Path.of(args[0]).toRealPath();
    Path run = Files.createTempDirectory(root.resolve("checks/target"), "guards-");
    Trials trials = new Trials(BuiltModule.under(root), Duration.ofSeconds(20));
    List<Callable<Verdict>> jobs = new ArrayList<>();
    for (Guard guard : listed(root.resolve("checks/guards"), Pattern.compile(args[1]))) {
      Path work = run.resolve(String.valueOf(jobs.size() + 1));
      jobs.add(() -> report(trials, guard, work));
    }
    // Neighbours often share a control, and one would stand idle while the other runs it.
    Collections.shuffle(jobs, new Random(0));
    System.out.println("Each guard's logs are under its number in " + root.relativize(run));

    int failed = 0;
    ExecutorService pool = Executors.newFixedThreadPool(Runtime.getRuntime().availableProcessors());
    try {
      for (Future<Verdict> verdict : pool.invokeAll(jobs)) {
        failed += verdict.get().provesTheGuard() ? 0 : 1;
      }
    } finally {
      pool.shutdownNow();
    }
    String summary = "%d of %d guards were caught".formatted(jobs.size() - failed, jobs.size());
    if (failed > 0 || jobs.isEmpty()) {
      throw new IllegalStateException(summary);
    }
    System.out.println(summary);
  }

  private static List<Guard> listed(Path folder, Pattern pick) throws IOException {
    List<Guard> guards = new ArrayList<>();
    try (Stream<Path> lists = Files.list(folder)) {
      for (Path list : lists.sorted().toList()) {
        Guard.parse(Files.readString(list)).stream()
            .filter(guard -> pick.matcher(list.getFileName() + " " + guard).find())
            .forEach(guards::add);
      }
    }
    return guards;
  }

  private static Verdict report(Trials trials, Guard guard, Path work) throws Exception {
    long start = System.nanoTime();
    Verdict verdict = trials.tryWithout(guard, work);
    long seconds = Duration.ofNanos(System.nanoTime() - start).toSeconds();
    System.out.printf(
        "%3s %-9s %3d s  %s: %s%n",
        work.getFileName(), verdict, seconds, guard.file(), guard.present());
    return verdict;
  }
}
