package dev.waitgroup.support;

import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;

import dev.waitgroup.internal.threads.Launchers;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.reflect.Method;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jetbrains.kotlinx.lincheck.Actor;
import org.jetbrains.kotlinx.lincheck.execution.ExecutionScenario;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Options;
import org.jetbrains.lincheck.datastructures.StressOptions;
import org.jetbrains.lincheck.datastructures.Validate;
import org.jetbrains.lincheck.datastructures.verifier.EpsilonVerifier;

/**
 * Model checks that state an invariant, where {@link Scenarios} compares with a specification.
 *
 * <p>Each {@link Race} method of a subclass sets up a fresh instance, and calls {@link #race} and
 * {@link #then}. Starting Lincheck costs more than most races do, so a class's races share one run.
 * {@code -Drace=name} picks one.
 */
public abstract class Races {
  /** Marks a public method that describes a race. */
  @Retention(RetentionPolicy.RUNTIME)
  public @interface Race {}

  private Runnable[] sides;
  private Runnable verdict;
  private Throwable thrown;

  /** Gives each side a thread. */
  public final void race(Runnable... sides) {
    this.sides = sides;
  }

  /** Says what must hold when all sides have returned. */
  public final void then(Runnable verdict) {
    this.verdict = verdict;
  }

  /** Explores up to so many interleavings of each race, and many more in the stress profile. */
  public final void explore(int invocations, boolean lockFree) throws ReflectiveOperationException {
    var options = new ModelCheckingOptions().checkObstructionFreedom(lockFree);
    options.addGuarantee(forClasses(Races.class.getName()).methods("judge").ignore());
    // These share no state, so a switch inside them would show nothing new.
    options.addGuarantee(
        forClasses(
                "dev.waitgroup.Causes",
                "dev.waitgroup.Names",
                "dev.waitgroup.Repeats",
                "dev.waitgroup.RunningTask",
                "dev.waitgroup.DrainReport")
            .allMethods()
            .ignore());
    // Lincheck takes this queue's nested loops for a spin.
    options.addGuarantee(
        forClasses(ConcurrentLinkedQueue.class.getName()).allMethods().treatAsAtomic());

    try (var starters = Launchers.inline()) {
      check(options, Scenarios.DEEP ? invocations * 10 : invocations);
      if (Scenarios.DEEP) {
        check(new StressOptions(), 2_000);
      }
    }
  }

  /** For Lincheck, which would take an exception for a result. */
  public final void runSide(int index) {
    try {
      sides[index].run();
    } catch (RuntimeException | AssertionError e) {
      thrown = e;
    }
  }

  /** For Lincheck, which calls it after each interleaving. */
  @Validate
  public final void judge() {
    if (thrown != null) {
      throw new AssertionError(thrown);
    }
    verdict.run();
  }

  private void check(Options<?, ?> options, int invocations) throws ReflectiveOperationException {
    List<Method> races =
        Stream.of(getClass().getMethods())
            .filter(method -> method.isAnnotationPresent(Race.class))
            .filter(method -> method.getName().matches(System.getProperty("race", ".*")))
            .sorted(Comparator.comparing(Method::getName))
            .toList();
    Scenarios.check(!races.isEmpty());
    for (Method race : races) {
      options.addCustomScenario(scenario(race));
    }
    options.verifier(EpsilonVerifier.class);
    options.iterations(0);
    options.invocationsPerIteration(invocations);
    options.minimizeFailedScenario(false);
    options.check(getClass());
  }

  /** Runs the race once on this thread, which counts its sides and initializes its classes. */
  private ExecutionScenario scenario(Method race) throws ReflectiveOperationException {
    Races trial = getClass().getConstructor().newInstance();
    race.invoke(trial);
    Stream.of(trial.sides).forEach(Runnable::run);
    trial.judge();
    List<List<Actor>> threads =
        IntStream.range(0, trial.sides.length)
            .mapToObj(index -> List.of(Scenarios.actor(getClass(), "runSide " + index)))
            .toList();
    return new ExecutionScenario(List.of(new Actor(race, List.of())), threads, List.of(), null);
  }
}
