package dev.waitgroup.reactor;

import org.jspecify.annotations.Nullable;
import reactor.core.Scannable;
import reactor.core.Scannable.Attr;
import reactor.core.scheduler.Scheduler.Worker;

/** Finds the {@code subscribeOn} that a source which had to wait must still obey. */
final class SubscribeOn {
  private SubscribeOn() {}

  /**
   * Returns the worker of the nearest one downstream, or null. The search ends at an operator that
   * has another source, as the worker may be busy with that for good, and at one that has
   * cancelled.
   */
  static @Nullable Worker workerAfter(Scannable subscriber) {
    Scannable step = subscriber;
    while (step.scanUnsafe(Attr.ACTUAL) instanceof Scannable next
        && next.scanUnsafe(Attr.PARENT) == step) {
      if (next.scanUnsafe(Attr.RUN_ON) instanceof Worker worker
          && next.stepName().equals("subscribeOn")) {
        return worker;
      }
      step = next;
    }
    return null;
  }
}
