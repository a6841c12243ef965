package dev.waitgroup.reactor;

import dev.waitgroup.Registration;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.Scannable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;

/**
 * A wait for a group's zero or its shutdown. Reactor itself restores thread-locals around a source
 * that is not its own, so automatic context propagation needs nothing here.
 */
final class MonoAwait extends Mono<Void> implements Scannable {
  private final BooleanSupplier isDue;
  private final Function<Runnable, Registration> whenDue;
  private final Supplier<@Nullable Throwable> failure;

  private MonoAwait(
      BooleanSupplier isDue,
      Function<Runnable, Registration> whenDue,
      Supplier<@Nullable Throwable> failure) {
    this.isDue = isDue;
    this.whenDue = whenDue;
    this.failure = failure;
  }

  static Mono<Void> create(
      BooleanSupplier isDue,
      Function<Runnable, Registration> whenDue,
      Supplier<@Nullable Throwable> failure) {
    return onAssembly(new MonoAwait(isDue, whenDue, failure));
  }

  @Override
  public void subscribe(CoreSubscriber<? super Void> actual) {
    new Wait(actual).start();
  }

  @Override
  @SuppressWarnings("rawtypes") // Scannable's signature.
  public @Nullable Object scanUnsafe(Attr key) {
    return key == Attr.RUN_STYLE ? Attr.RunStyle.ASYNC : null;
  }

  /** Both the subscription and the group's action, to save an object per wait. */
  private final class Wait implements Subscription, Runnable, Scannable {
    private final CoreSubscriber<? super Void> actual;

    // Each side writes one of these and then reads the other, so one of them deregisters.
    private volatile boolean cancelled;
    private volatile @Nullable Registration registration;

    private boolean terminated;

    Wait(CoreSubscriber<? super Void> actual) {
      this.actual = actual;
    }

    void start() {
      actual.onSubscribe(this);
      if (isDue.getAsBoolean()) {
        runInline();
        return;
      }
      Registration enrolled = whenDue.apply(this);
      registration = enrolled;
      if (cancelled) {
        enrolled.cancel();
      }
    }

    /** Deep in nested actions the group would put this off, and a caller who blocks would hang. */
    private void runInline() {
      try {
        run();
      } catch (Throwable thrown) {
        // The same place as when it runs as an action.
        Thread thread = Thread.currentThread();
        thread.getUncaughtExceptionHandler().uncaughtException(thread, thrown);
      }
    }

    @Override
    public void run() {
      if (cancelled) {
        return;
      }
      terminated = true;
      Throwable error = failure.get();
      if (error == null) {
        actual.onComplete();
      } else {
        actual.onError(error);
      }
    }

    @Override
    public void request(long demand) {
      Operators.validate(demand);
    }

    @Override
    public void cancel() {
      cancelled = true;
      Registration enrolled = registration;
      if (enrolled != null) {
        enrolled.cancel();
      }
    }

    @Override
    @SuppressWarnings("rawtypes") // Scannable's signature.
    public @Nullable Object scanUnsafe(Attr key) {
      if (key == Attr.ACTUAL) {
        return actual;
      }
      if (key == Attr.CANCELLED) {
        return cancelled;
      }
      return key == Attr.TERMINATED ? (Object) terminated : MonoAwait.this.scanUnsafe(key);
    }
  }
}
