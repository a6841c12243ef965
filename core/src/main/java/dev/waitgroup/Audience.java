package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.EndedTask.Outcome;
import dev.waitgroup.internal.Handles;
import dev.waitgroup.internal.waiting.Actions;
import java.lang.System.Logger.Level;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Those who hear of a group's tasks: its handler, its listeners and the log. None can hurt it. */
final class Audience {
  private static final VarHandle LISTENERS =
      Handles.field(MethodHandles.lookup(), "listeners", List.class);
  private static final VarHandle TOLD = Handles.field(MethodHandles.lookup(), "told", Told.class);

  private final Consumer<? super TaskFailedException> handler;
  private volatile List<Listener> listeners = List.of();

  /** Null until a clean-up has failed. */
  private volatile @Nullable Told told;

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

  /** Tells the handler, once each, of the errors that clean-up has attached to an answer. */
  void tellOfCleanUp(String name, Throwable answer, Object group) {
    for (Throwable error : Causes.cleanUpErrors(answer, group, this::unseen)) {
      if (told().add(error)) {
        tellHandler(name, error);
      }
    }
  }

  private List<Throwable> unseen(Throwable answer) {
    Throwable[] suppressed = answer.getSuppressed();
    return suppressed.length == 0 ? List.of() : told().unseen(answer, suppressed);
  }

  private Told told() {
    if (told == null) {
      TOLD.compareAndSet(this, null, new Told());
    }
    return requireNonNull(told);
  }

  void warnOfCancellation(String name, Throwable cancellation) {
    warn(Names.task(name) + " ended with a cancellation that nobody asked for", cancellation);
  }

  static void warn(String message, @Nullable Throwable thrown) {
    Actions.runGuarded(() -> logger().log(Level.WARNING, message, thrown));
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
