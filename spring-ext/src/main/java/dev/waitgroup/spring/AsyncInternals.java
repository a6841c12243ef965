package dev.waitgroup.spring;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.interceptor.AsyncExecutionAspectSupport;
import org.springframework.core.task.AsyncTaskExecutor;
import org.springframework.util.ReflectionUtils;

/**
 * What the starter reaches in Spring's interceptor by reflection.
 *
 * <p>No public API tells which executor and which handler Spring's interceptor uses, and asking an
 * {@code AsyncConfigurer} again would make a second pool. So this calls two of the interceptor's
 * protected methods. The tests cover both on the oldest and the newest Boot. Without the methods,
 * calls go uncounted.
 */
final class AsyncInternals {
  private static final @Nullable Method DETERMINE_EXECUTOR =
      open("determineAsyncExecutor", Method.class);
  private static final @Nullable Method HANDLE_ERROR =
      open("handleError", Throwable.class, Method.class, Object[].class);

  private AsyncInternals() {}

  static boolean areReachable() {
    return DETERMINE_EXECUTOR != null && HANDLE_ERROR != null;
  }

  static @Nullable AsyncTaskExecutor executorFor(AsyncExecutionAspectSupport of, Method method) {
    return (AsyncTaskExecutor)
        ReflectionUtils.invokeMethod(requireNonNull(DETERMINE_EXECUTOR), of, method);
  }

  static void handleError(
      AsyncExecutionAspectSupport of, Throwable thrown, Method method, Object[] arguments)
      throws Exception {
    try {
      requireNonNull(HANDLE_ERROR).invoke(of, thrown, method, arguments);
    } catch (InvocationTargetException e) {
      ReflectionUtils.rethrowException(e.getTargetException());
    }
  }

  private static @Nullable Method open(String name, Class<?>... parameters) {
    Method method = ReflectionUtils.findMethod(AsyncExecutionAspectSupport.class, name, parameters);
    return method != null && method.trySetAccessible() ? method : null;
  }
}
