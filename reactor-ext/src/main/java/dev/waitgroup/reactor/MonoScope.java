package dev.waitgroup.reactor;

import dev.waitgroup.ScopeDriver;
import dev.waitgroup.TaskGroup;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/** One subscription to a scope. It subscribes to the body, and keeps its value until the end. */
final class MonoScope<T> extends ScopeDriver implements CoreSubscriber<T> {
  private final MonoSink<T> sink;
  private final Context context;
  private final Operators.DeferredSubscription body = new Operators.DeferredSubscription();
  private final AtomicReference<@Nullable T> value = new AtomicReference<>();
  private final AtomicBoolean bodyOver = new AtomicBoolean();

  /** The body has ended once it is over and the call that subscribes to it has returned. */
  private final AtomicInteger stepsLeft = new AtomicInteger(2);

  private volatile boolean disposed;
  private volatile boolean ended;

  private MonoScope(MonoSink<T> sink) {
    this.sink = sink;
    this.context = Context.of(sink.contextView());
  }

  static <T> Mono<T> create(Function<? super TaskGroup, ? extends Mono<T>> body) {
    return Mono.create(sink -> new MonoScope<>(sink).start(body));
  }

  private void start(Function<? super TaskGroup, ? extends Mono<T>> makeBody) {
    sink.onCancel(this::dispose);
    body.request(Long.MAX_VALUE);
    try {
      if (!disposed) {
        Mono.<T>defer(() -> makeBody.apply(tasks())).subscribe(this);
      }
    } catch (Throwable fatal) {
      // Reactor passes some errors by its signals. The tasks must be stopped and awaited as well.
      onError(fatal);
    } finally {
      step();
    }
  }

  private void dispose() {
    disposed = true;
    tasks().cancel();
  }

  @Override
  protected void stopBody() {
    try {
      ThreadLocals.runIn(context, body::cancel);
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
    body.set(subscription);
  }

  @Override
  public void onNext(T result) {
    value.set(result);
    // A body that was stopped may emit after the end.
    if (ended) {
      discardValue();
    }
  }

  @Override
  public void onError(Throwable thrown) {
    if (!ended) {
      abort(thrown);
      onComplete();
    } else if (!(thrown instanceof CancellationException)) {
      Operators.onErrorDropped(thrown, context);
    }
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
      sink.success(value.getAndSet(null));
      return;
    }
    discardValue();
    if (disposed && verdict instanceof CancellationException) {
      // The subscriber asked for this, but not for what went wrong on the way out.
      List.of(verdict.getSuppressed()).forEach(error -> Operators.onErrorDropped(error, context));
    } else {
      sink.error(verdict);
    }
  }

  private void discardValue() {
    Operators.onDiscard(value.getAndSet(null), context);
  }
}
