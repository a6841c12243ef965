package dev.waitgroup.reactor;

import reactor.core.Scannable;
import reactor.core.Scannable.Attr;

/**
 * A {@code subscribeOn} after {@code track} says that the source may block. A source that had to
 * wait cannot go back to that worker, whose thread may by then be waiting for the very slot.
 */
final class SubscribeOn {
  private SubscribeOn() {}

  /** The search ends at an operator that has another source, which it may be meant for. */
  static boolean follows(Scannable subscriber) {
    Scannable step = subscriber;
    while (step.scanUnsafe(Attr.ACTUAL) instanceof Scannable next
        && next.scanUnsafe(Attr.PARENT) == step) {
      if (next.scanUnsafe(Attr.RUN_ON) != null && next.stepName().equals("subscribeOn")) {
        return true;
      }
      step = next;
    }
    return false;
  }
}
