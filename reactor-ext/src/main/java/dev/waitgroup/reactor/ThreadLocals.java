package dev.waitgroup.reactor;

import io.micrometer.context.ContextSnapshotFactory;
import java.util.function.BiConsumer;
import reactor.util.context.Context;

/** A group starts and cancels sources on threads that have other people's thread-locals. */
final class ThreadLocals {
  private static final BiConsumer<Context, Runnable> RUNNER = chooseRunner();

  private ThreadLocals() {}

  /**
   * Runs the action now. Of the thread-locals that Micrometer's context propagation knows, it sees
   * those of the given context and no others. Reactor does that itself only in its automatic mode,
   * while {@code contextCapture} reads them in every mode.
   */
  static void runIn(Context context, Runnable action) {
    RUNNER.accept(context, action);
  }

  private static BiConsumer<Context, Runnable> chooseRunner() {
    try {
      return new WithMicrometer();
    } catch (LinkageError absent) {
      return (context, action) -> action.run();
    }
  }

  private static final class WithMicrometer implements BiConsumer<Context, Runnable> {
    private final ContextSnapshotFactory snapshots =
        ContextSnapshotFactory.builder().clearMissing(true).build();

    @Override
    public void accept(Context context, Runnable action) {
      try (var restore = snapshots.setThreadLocalsFrom(context)) {
        action.run();
      }
    }
  }
}
