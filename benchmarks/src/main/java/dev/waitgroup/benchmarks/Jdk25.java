package dev.waitgroup.benchmarks;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Method;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Virtual threads, gatherers and {@code StructuredTaskScope}, for sources that are compiled for JDK
 * 17. The JIT inlines a constant method handle as it would a direct call.
 */
final class Jdk25 {
  private static final MethodHandle OPEN = scopeMethod("open");
  private static final MethodHandle FORK = scopeMethod("fork", Callable.class);
  private static final MethodHandle IS_CANCELLED = scopeMethod("isCancelled");
  private static final MethodHandle JOIN = scopeMethod("join");

  private static final MethodHandle MAP_CONCURRENT =
      method("java.util.stream.Gatherers", "mapConcurrent");
  private static final MethodHandle GATHER = method("java.util.stream.Stream", "gather");

  private Jdk25() {}

  @SuppressWarnings("unchecked") // The gatherer maps to R.
  static <T, R> Stream<R> mapConcurrent(Stream<T> items, int limit, Function<T, R> work)
      throws Throwable {
    return (Stream<R>) GATHER.invoke(items, MAP_CONCURRENT.invoke(limit, work));
  }

  static ExecutorService virtualThreads() {
    try {
      return (ExecutorService)
          Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("needs JDK 25", e);
    }
  }

  /** Opens a scope in which the first failure cancels the rest. */
  static AutoCloseable openScope() throws Throwable {
    return (AutoCloseable) OPEN.invoke();
  }

  @SuppressWarnings("unchecked") // A Subtask<T> is a Supplier<T>.
  static <T> Supplier<T> fork(AutoCloseable scope, Callable<T> work) throws Throwable {
    return (Supplier<T>) FORK.invoke(scope, work);
  }

  static boolean isCancelled(AutoCloseable scope) throws Throwable {
    return (boolean) IS_CANCELLED.invoke(scope);
  }

  static void join(AutoCloseable scope) throws Throwable {
    JOIN.invoke(scope);
  }

  private static MethodHandle method(String type, String name) {
    try {
      Method only =
          Stream.of(Class.forName(type).getMethods())
              .filter(method -> method.getName().equals(name))
              .findAny()
              .orElseThrow();
      return MethodHandles.publicLookup().unreflect(only);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("needs JDK 25", e);
    }
  }

  private static MethodHandle scopeMethod(String name, Class<?>... parameters) {
    try {
      Class<?> scope = Class.forName("java.util.concurrent.StructuredTaskScope");
      return MethodHandles.publicLookup().unreflect(scope.getMethod(name, parameters));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("needs JDK 25", e);
    }
  }
}
