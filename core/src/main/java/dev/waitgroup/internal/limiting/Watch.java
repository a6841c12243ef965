package dev.waitgroup.internal.limiting;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.internal.threads.Errand;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** One wait for a vacancy. It is run once at most. */
public abstract class Watch extends Errand implements Line.Entry {
  private final AtomicBoolean over = new AtomicBoolean();

  /** Set before the watch is in line. */
  volatile @Nullable Vacancies home;

  protected Watch() {}

  Watch(Errand other) {
    super(other);
  }

  @Override
  public final boolean isWaiting() {
    return !over.get();
  }

  /** Gives up a wait that has been added to a budget. Returns false if it was over already. */
  public final boolean withdraw() {
    boolean taken = tryTake();
    if (taken) {
      requireNonNull(home).deserted();
    }
    return taken;
  }

  /** Takes the place of {@link #run} on a thread that is not the starter, if it may run there. */
  protected void runInPassing() {
    run();
  }

  final boolean tryTake() {
    return over.compareAndSet(false, true);
  }
}
