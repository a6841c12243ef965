package dev.waitgroup.reactor;

import org.jspecify.annotations.Nullable;
import reactor.core.Scannable;
import reactor.core.Scannable.Attr;
import reactor.core.scheduler.Scheduler.Worker;

/** Finds the {@code subscribeOn} that a source which had to wait must still obey. */
final class SubscribeOn {
  private static final String MONO_OPERATORS = "reactor.core.publisher.Mono";

  private SubscribeOn() {}

  /**
   * Returns the worker of the nearest one downstream, or null. The search ends where a {@code Flux}
   * merges sources, as that worker may be busy with another for good.
   */
  static @Nullable Worker workerAfter(Scannable subscriber) {
    Scannable step = subscriber;
    while (step.scanUnsafe(Attr.ACTUAL) instanceof Scannable next && isOnlySource(step, next)) {
      if (next.scanUnsafe(Attr.RUN_ON) instanceof Worker worker
          && next.stepName().equals("subscribeOn")) {
        return worker;
      }
      step = next;
    }
    return null;
  }

  private static boolean isOnlySource(Scannable step, Scannable next) {
    return next.scanUnsafe(Attr.PARENT) == step
        || next.getClass().getName().startsWith(MONO_OPERATORS);
  }
}
