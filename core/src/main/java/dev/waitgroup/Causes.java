package dev.waitgroup;

import java.io.InterruptedIOException;
import java.net.SocketException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileLockInterruptionException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;

/** Reads what an exception says, through any wrapping. {@code Ending} draws the conclusions. */
final class Causes {
  /** Chains of causes can be circular. */
  private static final int MAX_DEPTH = 64;

  private Causes() {}

  /** Says whether this is how work answers a request to stop from the given group. */
  static boolean isAnswer(Throwable thrown, Object group) {
    Throwable link = thrown;
    for (int depth = 0; link != null && depth < MAX_DEPTH; depth++, link = link.getCause()) {
      if (isBareAnswer(link, group)) {
        return true;
      }
    }
    return false;
  }

  /** Says whether throwing this cleared the interrupt flag of the thread that threw it. */
  static boolean tookInterrupt(Throwable thrown) {
    Throwable link = thrown;
    for (int depth = 0; link != null && depth < MAX_DEPTH && !reportsOtherWork(link); depth++) {
      if (link instanceof InterruptedException) {
        return true;
      }
      link = link.getCause();
    }
    return false;
  }

  /** Takes off the wrapper that a dependent stage adds. */
  static Throwable unwrap(Throwable thrown) {
    Throwable cause = thrown.getCause();
    return thrown instanceof CompletionException && cause != null ? cause : thrown;
  }

  /** Returns the errors that clean-up, such as a {@code close()}, has attached to an answer. */
  static List<Throwable> cleanUpErrors(Throwable answer, Object group) {
    return cleanUpErrors(answer, group, link -> List.of(link.getSuppressed()));
  }

  /** Looks only at those suppressed exceptions of each link that {@code attached} picks. */
  static List<Throwable> cleanUpErrors(
      Throwable answer, Object group, Function<Throwable, List<Throwable>> attached) {
    List<Throwable> errors = new ArrayList<>();
    for (Throwable link : chain(answer)) {
      if (!isAnswer(link, group)) {
        // From here on it is the failure that caused the cancellation.
        break;
      }
      for (Throwable suppressed : attached.apply(link)) {
        if (isCleanUpError(suppressed, group)) {
          errors.add(suppressed);
        }
      }
    }
    return errors;
  }

  static boolean isCleanUpError(Throwable suppressed, Object group) {
    return !isAnswer(suppressed, group) && !isMarker(suppressed);
  }

  private static boolean isBareAnswer(Throwable link, Object group) {
    return link instanceof CancellationException
        || isInterruption(link)
        || (link instanceof TaskRefusedException refusal && refusal.isFrom(group));
  }

  private static boolean reportsOtherWork(Throwable link) {
    return link instanceof ExecutionException
        || link instanceof CompletionException
        || link instanceof CancellationException
        || link instanceof TaskRefusedException
        || link instanceof TaskFailedException;
  }

  private static boolean isInterruption(Throwable link) {
    return link instanceof InterruptedException
        || link instanceof ClosedByInterruptException
        || link instanceof FileLockInterruptionException
        // Its subclasses are time-outs.
        || link.getClass() == InterruptedIOException.class
        // A virtual thread's socket has only this message to show for it.
        || (link instanceof SocketException && "Closed by interrupt".equals(link.getMessage()));
  }

  /** Reactor attaches these to say where an error passed. */
  private static boolean isMarker(Throwable suppressed) {
    String type = suppressed.getClass().getName();
    return type.startsWith("reactor.core.publisher.FluxOnAssembly$")
        || String.valueOf(suppressed.getMessage()).startsWith("#block terminated with");
  }

  /** Returns the failure itself, where a join or an await has only passed it on. */
  static Throwable origin(Throwable thrown) {
    Throwable origin = thrown;
    for (Throwable link : chain(thrown)) {
      if (link != origin && !addsNothing(origin, link)) {
        break;
      }
      origin = link;
    }
    return origin;
  }

  /** True of a plain wrapper, and of the copy that a coroutine makes to mend a stack trace. */
  private static boolean addsNothing(Throwable wrapper, Throwable cause) {
    String message = wrapper.getMessage();
    return wrapper instanceof TaskFailedException
        || cause.toString().equals(message)
        || (wrapper.getClass() == cause.getClass() && Objects.equals(message, cause.getMessage()));
  }

  static List<Throwable> chain(Throwable thrown) {
    List<Throwable> chain = new ArrayList<>();
    Throwable link = thrown;
    for (; link != null && chain.size() < MAX_DEPTH; link = link.getCause()) {
      chain.add(link);
    }
    return chain;
  }
}
