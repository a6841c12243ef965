package dev.waitgroup.internal.limiting;

import static dev.waitgroup.support.Scenarios.check;

import dev.waitgroup.internal.threads.Errand;
import java.util.concurrent.atomic.AtomicInteger;

/** Uses a slot as a task does. */
final class Claim {
  final AtomicInteger starts = new AtomicInteger();
  final Slot slot;
  final Errand start;

  /** Its place among the starts that share the clock. */
  volatile int startedAt;

  Claim(Budget budget, Slot.Kind kind, AtomicInteger clock) {
    slot = new Slot(budget, kind);
    start =
        new Errand() {
          @Override
          public void run() {
            startedAt = clock.incrementAndGet();
            starts.incrementAndGet();
            slot.started();
          }
        };
    check(slot.claim() == null);
  }

  Claim arrive() {
    if (slot.tryTake()) {
      start.run();
    } else {
      slot.waitInLine(start);
    }
    return this;
  }

  void leave() {
    slot.release();
    slot.handOver();
  }

  boolean hasStarted() {
    return starts.get() > 0;
  }

  /** The claims get the one slot in this order, each once and only after the one before left. */
  static void checkTurns(Claim... claims) {
    for (int turn = 0; turn < claims.length; turn++) {
      for (int i = 0; i < claims.length; i++) {
        check(claims[i].starts.get() == (i <= turn ? 1 : 0));
      }
      claims[turn].leave();
    }
  }
}
