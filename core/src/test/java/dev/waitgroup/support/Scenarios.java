package dev.waitgroup.support;

import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jetbrains.kotlinx.lincheck.Actor;
import org.jetbrains.kotlinx.lincheck.execution.ExecutionScenario;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Options;
import org.jetbrains.lincheck.datastructures.StressOptions;

/**
 * Turns text into Lincheck scenarios. Bars part the set-up and each thread; semicolons part calls;
 * a call is a method's name and its numeric arguments.
 */
public record Scenarios(Class<?> subject, Class<?> model, String closing) {
  public static final boolean DEEP = Boolean.getBoolean("stress");

  /**
   * Explores interleavings, and fails too if an operation cannot finish while others stand still.
   */
  public void modelCheck(List<String> scenarios, int invocations) {
    var closingChecks = forClasses(subject.getName()).methods("endings").ignore();
    run(
        new ModelCheckingOptions().checkObstructionFreedom(true).addGuarantee(closingChecks),
        scenarios,
        invocations);
  }

  /** Runs on real threads, so that the hardware's reorderings take part. */
  public void stress(List<String> scenarios, int invocations) {
    run(new StressOptions(), scenarios, invocations);
  }

  private void run(Options<?, ?> options, List<String> scenarios, int invocations) {
    check(!scenarios.isEmpty());
    scenarios.forEach(text -> options.addCustomScenario(parse(text + " | " + closing)));
    options.sequentialSpecification(model);
    options.iterations(0);
    options.invocationsPerIteration(invocations);
    options.minimizeFailedScenario(false);
    options.check(subject);
  }

  /** For {@code Lincheck.runConcurrentTest}: runs two bodies on new threads and joins them. */
  public static void together(Runnable first, Runnable second) {
    Thread[] threads = {new Thread(first), new Thread(second)};
    try {
      threads[0].start();
      threads[1].start();
      threads[0].join();
      threads[1].join();
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  /** An assertion with no library behind it for Lincheck to trace. The trace is the message. */
  public static void check(boolean condition) {
    if (!condition) {
      throw new AssertionError();
    }
  }

  private ExecutionScenario parse(String text) {
    List<List<Actor>> parts =
        Stream.of(text.split("\\|"))
            .map(part -> Stream.of(part.split(";")).map(call -> actor(subject, call)).toList())
            .toList();
    int last = parts.size() - 1;
    return new ExecutionScenario(parts.get(0), parts.subList(1, last), parts.get(last), null);
  }

  public static Actor actor(Class<?> subject, String call) {
    String[] words = call.trim().split(" ", -1);
    Method method =
        Stream.of(subject.getMethods())
            .filter(candidate -> candidate.getName().equals(words[0]))
            .findAny()
            .orElseThrow();
    List<Object> arguments = new ArrayList<>();
    for (Class<?> type : method.getParameterTypes()) {
      long number = Long.parseLong(words[arguments.size() + 1]);
      arguments.add(type == long.class ? (Object) number : (Object) (int) number);
    }
    return new Actor(method, arguments);
  }
}
