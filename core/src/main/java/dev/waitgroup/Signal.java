package dev.waitgroup;

import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * An event that actions can wait for, and that costs one read while none does. Whoever waits
 * registers first and then checks for the event; whoever fires has first made the event true.
 */
final class Signal {
  private final AtomicReference<@Nullable WaitGroup> waiters = new AtomicReference<>();

  /** Runs the action at the next {@link #fire}, as {@link WaitGroup#onZero} would. */
  Registration await(Runnable action) {
    while (true) {
      WaitGroup round = waiters.get();
      if (round != null) {
        return round.onZero(action);
      }
      waiters.compareAndSet(null, new WaitGroup(1));
    }
  }

  boolean isAwaited() {
    return waiters.get() != null;
  }

  void fire() {
    WaitGroup round = isAwaited() ? waiters.getAndSet(null) : null;
    if (round != null) {
      round.done();
    }
  }
}
