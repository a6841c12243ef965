package dev.waitgroup.benchmarks;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;

/**
 * Virtual threads and {@code StructuredTaskScope}, for sources that are compiled for JDK 17. The
 * JIT inlines a constant method handle as it would a direct call.
 */
final class Jdk25 {
  private static final MethodHandle OPEN = scopeMethod("open");
  private static final MethodHandle FORK = scopeMethod("fork", Callable.class);
  private static final MethodHandle IS_CANCELLED = scopeMethod("isCancelled");
  private static final MethodHandle JOIN = scopeMethod("join");

  private Jdk25() {}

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

  private static MethodHandle scopeMethod(String name, Class<?>... parameters) {
    try {
      Class<?> scope = Class.forName("java.util.concurrent.StructuredTaskScope");
      return MethodHandles.publicLookup().unreflect(scope.getMethod(name, parameters));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("needs JDK 25", e);
    }
  }
}
