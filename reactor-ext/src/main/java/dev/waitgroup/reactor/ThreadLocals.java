package dev.waitgroup.reactor;

import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.Exceptions;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/** A group starts and cancels sources on threads that have other people's thread-locals. */
final class ThreadLocals implements CoreSubscriber<Object> {
  private @Nullable Throwable failure;

  private ThreadLocals() {}

  /**
   * Runs the action now. Of the thread-locals that Micrometer's context propagation knows, it sees
   * those of the given context and no others. Reactor sets them upstream of a {@code contextWrite}
   * if propagation is automatic, and otherwise inside {@code handle}.
   */
  static void runIn(Context context, Runnable action) {
    ThreadLocals outcome = new ThreadLocals();
    // Reactor skips an empty context. As a CoreSubscriber, this one meets no onLastOperator hook.
    Mono.just(action)
        .handle((due, sink) -> due.run())
        .contextWrite(context.put(ThreadLocals.class, true))
        .subscribe(outcome);
    if (outcome.failure != null) {
      throw Exceptions.propagate(outcome.failure);
    }
  }

  @Override
  public void onSubscribe(Subscription subscription) {
    subscription.request(1);
  }

  @Override
  public void onNext(Object value) {}

  @Override
  public void onError(Throwable thrown) {
    failure = thrown;
  }

  @Override
  public void onComplete() {}
}
