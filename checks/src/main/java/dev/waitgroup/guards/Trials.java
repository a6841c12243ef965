package dev.waitgroup.guards;

import dev.waitgroup.guards.Check.Jvm;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;

/**
 * Tries checks without their guards. Each check first runs once as a control, compiled and launched
 * in the same way but with the guard in place. That shows that it exists and passes, and how long
 * it takes.
 */
final class Trials {
  private static final Duration LONGEST_RUN = Duration.ofMinutes(5);

  private final List<BuiltModule> modules;
  private final Duration grace;
  private final Map<List<?>, FutureTask<Control>> controls = new ConcurrentHashMap<>();

  /** A check has hung once it has taken three times as long as its control, and the grace. */
  Trials(List<BuiltModule> modules, Duration grace) {
    this.modules = modules;
    this.grace = grace;
  }

  /** The time that the check takes in each JVM that has a test of it, or why it is of no use. */
  private record Control(Map<Jvm, Duration> times, Optional<Verdict> fault) {
    Control(Verdict fault) {
      this(Map.of(), Optional.of(fault));
    }
  }

  /** Leaves the changed source, its classes and the logs in {@code work}. */
  Verdict tryWithout(Guard guard, Path work) throws Exception {
    List<Path> sources =
        modules.stream().flatMap(module -> module.sourcesNamed(guard.file()).stream()).toList();
    if (sources.size() != 1) {
      return Verdict.NOT_FOUND;
    }
    Path source = sources.get(0);
    BuiltModule owner =
        modules.stream().filter(module -> source.startsWith(module.folder())).findAny().get();
    Optional<String> unguarded = guard.removeFrom(Files.readString(source));
    if (unguarded.isEmpty()) {
      return Verdict.NOT_FOUND;
    }
    Check check = findCheck(guard, owner).orElse(null);
    if (check == null) {
      return Verdict.NO_TEST;
    }
    if (!owner.compile(source, unguarded.get(), work)) {
      return Verdict.NO_BUILD;
    }
    FutureTask<Control> once =
        controls.computeIfAbsent(
            List.of(owner, check),
            key -> new FutureTask<>(() -> control(owner, source, check, work.resolve("control"))));
    once.run();
    Control control = once.get();
    return control.fault.isPresent() ? control.fault.get() : judge(guard, check, control, work);
  }

  /** Looks in the guard's own module first. */
  private Optional<Check> findCheck(Guard guard, BuiltModule owner) {
    String[] name = guard.check().split("#", 2);
    String methods = name.length == 2 ? name[1] : "*";
    return Stream.concat(Stream.of(owner), modules.stream())
        .flatMap(
            module ->
                module.testClass(name[0]).stream()
                    .map(type -> new Check(module, type, methods, guard.systemProperties())))
        .findFirst();
  }

  private static Control control(BuiltModule owner, Path source, Check check, Path work)
      throws Exception {
    if (!owner.compile(source, Files.readString(source), work)) {
      return new Control(Verdict.NO_BUILD);
    }
    Map<Jvm, Duration> times = new EnumMap<>(Jvm.class);
    for (Jvm jvm : Jvm.values()) {
      long start = System.nanoTime();
      Verdict verdict = check.run(jvm, work, false, LONGEST_RUN);
      if (verdict == Verdict.SURVIVED) {
        times.put(jvm, Duration.ofNanos(System.nanoTime() - start));
      } else if (verdict != Verdict.NO_TEST) {
        return new Control(Verdict.BAD_CHECK);
      }
    }
    return times.isEmpty() ? new Control(Verdict.NO_TEST) : new Control(times, Optional.empty());
  }

  private Verdict judge(Guard guard, Check check, Control control, Path work) throws Exception {
    for (Map.Entry<Jvm, Duration> usual : control.times.entrySet()) {
      Duration limit = guard.isDeep() ? LONGEST_RUN : usual.getValue().multipliedBy(3).plus(grace);
      Verdict verdict = check.run(usual.getKey(), work, guard.isDeep(), limit);
      if (verdict == Verdict.HUNG && guard.isDeep()) {
        // The control is never deep, so a long search cannot be told from a hang.
        return Verdict.NO_ANSWER;
      }
      if (verdict != Verdict.SURVIVED) {
        return verdict;
      }
    }
    return Verdict.SURVIVED;
  }
}
