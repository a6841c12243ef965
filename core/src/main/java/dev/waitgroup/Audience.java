package dev.waitgroup;

import dev.waitgroup.EndedTask.Outcome;
import java.lang.System.Logger.Level;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Those who hear of a group's tasks: its handler, its listeners and the log. None can hurt it. */
final class Audience {
  private static final VarHandle LISTENERS =
      Handles.field(MethodHandles.lookup(), "listeners", List.class);
  private static final VarHandle TOLD = Handles.field(MethodHandles.lookup(), "told", Set.class);

  private final Consumer<? super TaskFailedException> handler;
  private volatile List<Listener> listeners = List.of();

  /** The clean-up errors told so far. Coroutines share a cancellation, and so what it carries. */
  private volatile @Nullable Set<Throwable> told;

  Audience(Consumer<? super TaskFailedException> handler) {
    this.handler = handler;
  }

  /** The default handler. */
  static void log(TaskFailedException failure) {
    logger().log(Level.ERROR, failure::getMessage, failure);
  }

  void tellHandler(String name, Throwable cause) {
    Actions.runGuarded(() -> handler.accept(new TaskFailedException(name, cause)));
  }

  void tellOfCleanUp(String name, Throwable error) {
    TOLD.compareAndSet(
        this, null, Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>())));
    Set<Throwable> errors = told;
    if (errors != null && errors.add(error)) {
      tellHandler(name, error);
    }
  }

  void warnOfCancellation(String name, Throwable cancellation) {
    String message = Names.task(name) + " ended with a cancellation that nobody asked for";
    Actions.runGuarded(() -> logger().log(Level.WARNING, message, cancellation));
  }

  /** For an error of a scope that has no caller left to see it. */
  static void logUnseen(Throwable error) {
    Actions.runGuarded(
        () -> logger().log(Level.ERROR, "a scope that was stopped also failed", error));
  }

  boolean hasListeners() {
    return !listeners.isEmpty();
  }

  void tellListeners(String name, Ending ending, Duration duration) {
    Throwable failure = ending.outcome() == Outcome.CANCELLED ? null : ending.thrown();
    EndedTask ended = new EndedTask(name, ending.outcome(), duration, failure);
    for (Listener listener : listeners) {
      Actions.runGuarded(() -> listener.action.accept(ended));
    }
  }

  Registration listen(Consumer<? super EndedTask> action) {
    Listener listener = new Listener(action);
    change(
        all -> {
          List<Listener> more = new ArrayList<>(all);
          more.add(listener);
          return more;
        });
    return listener;
  }

  private void change(UnaryOperator<List<Listener>> change) {
    List<Listener> seen;
    do {
      seen = listeners;
    } while (!LISTENERS.compareAndSet(this, seen, List.copyOf(change.apply(seen))));
  }

  private static System.Logger logger() {
    return System.getLogger("dev.waitgroup.TaskGroup");
  }

  private final class Listener implements Registration {
    final Consumer<? super EndedTask> action;

    Listener(Consumer<? super EndedTask> action) {
      this.action = action;
    }

    @Override
    public boolean cancel() {
      change(all -> all.stream().filter(other -> other != this).toList());
      return true;
    }
  }
}
