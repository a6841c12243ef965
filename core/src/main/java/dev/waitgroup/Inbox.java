package dev.waitgroup;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** The finished items of a {@link Batch}, which any thread posts and its caller takes, in order. */
final class Inbox<T extends @Nullable Object, R extends @Nullable Object> {
  /** Newest first. */
  private final AtomicReference<@Nullable Item<T, R>> posted = new AtomicReference<>();

  /**
   * Set while the caller waits. The caller and a poster each write and then read the other's field.
   */
  private final AtomicBoolean waiting = new AtomicBoolean();

  /** At one, except from when a poster wakes the caller until the caller has woken. */
  private final WaitGroup bell = new WaitGroup(1);

  /** Oldest first. Only the caller uses this. */
  private @Nullable Item<T, R> taken;

  /** Allocates nothing, so the news of a full heap gets through. */
  void post(Item<T, R> item) {
    do {
      item.nextInInbox = posted.get();
    } while (!posted.compareAndSet(item.nextInInbox, item));
    if (waiting.get() && waiting.compareAndSet(true, false)) {
      bell.done();
    }
  }

  @Nullable Item<T, R> poll() {
    Item<T, R> newest = taken == null && posted.get() != null ? posted.getAndSet(null) : null;
    while (newest != null) {
      Item<T, R> next = newest.nextInInbox;
      newest.nextInInbox = taken;
      taken = newest;
      newest = next;
    }
    Item<T, R> item = taken;
    if (item != null) {
      taken = item.nextInInbox;
      item.nextInInbox = null;
    }
    return item;
  }

  /** Call when {@link #poll} has returned null. Returns false if the time ran out. */
  boolean await(Duration timeout) throws InterruptedException {
    waiting.set(true);
    boolean inTime = posted.get() != null || bell.awaitBlocking(timeout);
    if (!waiting.get() || !waiting.compareAndSet(true, false)) {
      bell.awaitBlocking();
      bell.add(1);
    }
    return inTime;
  }
}
