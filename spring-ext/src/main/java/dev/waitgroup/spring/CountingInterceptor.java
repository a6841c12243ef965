package dev.waitgroup.spring;

import java.lang.reflect.Method;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
import org.springframework.core.task.AsyncTaskExecutor;
import org.springframework.scheduling.annotation.AnnotationAsyncExecutionInterceptor;

/**
 * Spring's own interceptor, with each job watched as an {@link AsyncCall}. The one that it stands
 * in for still picks the executor and handles errors, and the executor gets the very same call.
 *
 * <p>Advice around Spring's would not do. The wait for a returned future and the exception handler
 * are part of the job, and come after any inner advice has returned.
 */
final class CountingInterceptor extends AnnotationAsyncExecutionInterceptor {
  private final AnnotationAsyncExecutionInterceptor original;
  private final AsyncCalls calls;

  CountingInterceptor(AnnotationAsyncExecutionInterceptor original, AsyncCalls calls) {
    super(null);
    this.original = original;
    this.calls = calls;
  }

  @Override
  protected @Nullable AsyncTaskExecutor determineAsyncExecutor(Method method) {
    return AsyncInternals.executorFor(original, method);
  }

  @Override
  protected @Nullable Object doSubmit(
      Callable<Object> work, AsyncTaskExecutor executor, Class<?> returnType) {
    AsyncCall call = calls.newCall();
    Executor groupExecutor = Wrappers.groupExecutorOf(executor);
    boolean hasItsOwnTask = groupExecutor != null;
    if (groupExecutor != null && calls.isDrained(groupExecutor)) {
      // The application counts these calls itself.
      return super.doSubmit(() -> call.runInsideItsTask(work), executor, returnType);
    }
    if (hasItsOwnTask) {
      call.spare();
    }
    Object future;
    try {
      future = super.doSubmit(() -> call.run(work, hasItsOwnTask), executor, returnType);
    } catch (Throwable thrown) {
      call.turnedAway(thrown);
      throw thrown;
    }
    call.handedOver(work, executor, (Future<?>) future);
    return future;
  }

  @Override
  protected void handleError(Throwable thrown, Method method, Object... arguments)
      throws Exception {
    AsyncCall call = AsyncCall.onThisThread();
    if (call != null) {
      call.fail(thrown, /* handled= */ !Future.class.isAssignableFrom(method.getReturnType()));
    }
    AsyncInternals.handleError(original, thrown, method, arguments);
  }
}
