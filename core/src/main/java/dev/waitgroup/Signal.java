package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** An event that comes once. It costs nothing to speak of until an action waits for it. */
final class Signal {
  /** The gate of every signal that has fired. It stays at zero. */
  private static final WaitGroup FIRED = new WaitGroup();

  private final AtomicReference<@Nullable WaitGroup> gate = new AtomicReference<>();

  /** Runs the action when the signal fires, or now if it has, as {@link WaitGroup#onZero} would. */
  Registration await(Runnable action) {
    if (gate.get() == null) {
      gate.compareAndSet(null, new WaitGroup(1));
    }
    return requireNonNull(gate.get()).onZero(action);
  }

  boolean isAwaited() {
    WaitGroup seen = gate.get();
    return seen != null && seen != FIRED;
  }

  void fire() {
    WaitGroup seen = gate.getAndSet(FIRED);
    if (seen != null && seen != FIRED) {
      seen.done();
    }
  }
}
