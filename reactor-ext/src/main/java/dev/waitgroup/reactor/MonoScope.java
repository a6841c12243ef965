package dev.waitgroup.reactor;

import dev.waitgroup.ScopeDriver;
import dev.waitgroup.TaskGroup;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/** One subscription to a scope. It subscribes to the body, and keeps its value until the end. */
final class MonoScope<T> extends ScopeDriver implements CoreSubscriber<T> {
  private final Operators.MonoSubscriber<T, T> result;
  private final Context context;
  private final StandIn body = new StandIn();
  private final AtomicReference<@Nullable T> value = new AtomicReference<>();
  private final AtomicBoolean bodyOver = new AtomicBoolean();

  /** The body has ended once it is over and the call that subscribes to it has returned. */
  private final AtomicInteger stepsLeft = new AtomicInteger(2);

  private volatile boolean ended;

  private MonoScope(CoreSubscriber<? super T> actual) {
    this.context = actual.currentContext();
    this.result =
        new Operators.MonoSubscriber<>(actual) {
          @Override
          public void cancel() {
            super.cancel();
            tasks().cancel();
          }
        };
  }

  static <T> Mono<T> create(Function<? super TaskGroup, ? extends Mono<T>> body) {
    return new Source<T>(body).assembled();
  }

  private void start(Function<? super TaskGroup, ? extends Mono<T>> makeBody) {
    body.request(Long.MAX_VALUE);
    try {
      result.actual().onSubscribe(result);
      if (!result.isCancelled()) {
        Mono.<T>defer(() -> makeBody.apply(tasks())).subscribe(this);
      }
    } catch (Throwable fatal) {
      // Reactor throws fatal errors instead of signalling them, but the tasks must still stop.
      onError(fatal);
    } finally {
      step();
    }
  }

  @Override
  protected void stopBody() {
    try {
      ThreadLocals.cancelIn(context, body::cancel);
    } finally {
      onComplete();
    }
  }

  @Override
  public Context currentContext() {
    return context;
  }

  @Override
  public void onSubscribe(Subscription subscription) {
    body.replaceWith(subscription);
  }

  @Override
  public void onNext(T next) {
    value.set(next);
    // A body that was stopped may emit after the end.
    if (ended) {
      discardValue();
    }
  }

  @Override
  public void onError(Throwable thrown) {
    abort(thrown);
    onComplete();
  }

  @Override
  public void onComplete() {
    if (bodyOver.compareAndSet(false, true)) {
      step();
    }
  }

  private void step() {
    if (stepsLeft.decrementAndGet() == 0) {
      whenEnded(this::end);
    }
  }

  private void end(@Nullable Throwable verdict) {
    ended = true;
    if (verdict == null) {
      succeed(value.getAndSet(null));
      return;
    }
    discardValue();
    if (!result.isCancelled()) {
      result.onError(verdict);
    } else if (!(verdict instanceof CancellationException)) {
      // The subscriber asked for a cancellation, but nobody has heard of this.
      Operators.onErrorDropped(verdict, context);
    }
  }

  private void succeed(@Nullable T kept) {
    if (kept != null) {
      result.complete(kept);
    } else if (!result.isCancelled()) {
      result.onComplete();
    }
  }

  private void discardValue() {
    Operators.onDiscard(value.getAndSet(null), context);
  }

  private static final class Source<T> extends Mono<T> {
    private final Function<? super TaskGroup, ? extends Mono<T>> body;

    Source(Function<? super TaskGroup, ? extends Mono<T>> body) {
      this.body = body;
    }

    Mono<T> assembled() {
      return onAssembly(this);
    }

    @Override
    public void subscribe(CoreSubscriber<? super T> actual) {
      new MonoScope<T>(actual).start(body);
    }
  }
}
