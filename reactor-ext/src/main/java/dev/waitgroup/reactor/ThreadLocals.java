package dev.waitgroup.reactor;

import io.micrometer.context.ContextSnapshotFactory;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

/** A group starts and cancels sources on threads that have other people's thread-locals. */
final class ThreadLocals {
  private static final BiConsumer<Context, Runnable> RUNNER = chooseRunner();

  private ThreadLocals() {}

  /**
   * Prepares the action to run later, on any thread, as {@link #runIn} runs it. It also gets what
   * the schedule hooks capture on this thread, as if it were given to a scheduler. The result
   * throws if the hooks have not begun the action when they return, and it then never runs.
   */
  static Runnable carry(Context context, Runnable action) {
    AtomicBoolean due = new AtomicBoolean(true);
    Runnable hooked =
        Schedulers.onSchedule(
            () -> {
              if (due.getAndSet(false)) {
                runIn(context, action);
              }
            });
    return () -> {
      // A hook that only sets would otherwise leave the action's user on a borrowed thread.
      Runnable putBack = captureThisThread();
      boolean skipped;
      try {
        hooked.run();
      } finally {
        skipped = due.getAndSet(false);
        putBack.run();
      }
      if (skipped) {
        throw new IllegalStateException("a schedule hook did not run its job");
      }
    };
  }

  private static Runnable captureThisThread() {
    try {
      return Schedulers.onSchedule(() -> {});
    } catch (RuntimeException needsAUser) {
      return () -> {};
    }
  }

  /** Cancels as {@link #runIn} runs an action, and even if the thread-locals cannot be set. */
  static void cancelIn(Context context, Runnable cancel) {
    AtomicBoolean begun = new AtomicBoolean();
    try {
      runIn(
          context,
          () -> {
            begun.set(true);
            cancel.run();
          });
    } finally {
      if (!begun.get()) {
        cancel.run();
      }
    }
  }

  /**
   * Runs the action now. Of the thread-locals that Micrometer's context propagation knows, it sees
   * those of the given context and no others. Reactor does that itself only in its automatic mode,
   * while {@code contextCapture} reads them in every mode.
   */
  private static void runIn(Context context, Runnable action) {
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
