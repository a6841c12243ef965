package dev.waitgroup.reactor;

import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import reactor.core.Exceptions;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/** A group starts and cancels sources on threads that have other people's thread-locals. */
final class ThreadLocals {
  private ThreadLocals() {}

  /**
   * Runs the action now. With automatic context propagation it sees the thread-locals of the given
   * context, which Reactor restores for whatever is upstream of a {@code contextWrite}.
   */
  static void runIn(Context context, Runnable action) {
    AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
    Mono.fromRunnable(action).contextWrite(context).subscribe(null, failure::set);
    Throwable thrown = failure.get();
    if (thrown != null) {
      throw Exceptions.propagate(thrown);
    }
  }
}
