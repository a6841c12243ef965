package dev.waitgroup;

import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Remembers which clean-up errors have been told, without keeping any exception alive. Coroutines
 * share a cancellation, and so each of them sees the errors that all the others attached to it.
 */
final class Told {
  /** Compares by identity, as exceptions that are equal may carry different errors. */
  private static final class Key extends WeakReference<Throwable> {
    private final int hash;

    Key(Throwable thrown, ReferenceQueue<Throwable> dead) {
      super(thrown, dead);
      hash = System.identityHashCode(thrown);
    }

    @Override
    public int hashCode() {
      return hash;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      Throwable thrown = get();
      return this == other || (thrown != null && other instanceof Key key && key.refersTo(thrown));
    }
  }

  /** For an answer, how many of its suppressed exceptions were seen; for an error, one. */
  private final Map<Key, AtomicInteger> counts = new ConcurrentHashMap<>();

  private final ReferenceQueue<Throwable> dead = new ReferenceQueue<>();

  /** Returns those of the answer's suppressed exceptions that no earlier call has seen. */
  List<Throwable> unseen(Throwable answer, Throwable[] suppressed) {
    int seen = Math.min(raise(answer, suppressed.length), suppressed.length);
    return Arrays.asList(suppressed).subList(seen, suppressed.length);
  }

  /** Returns true for the first call with this error. */
  boolean add(Throwable error) {
    return raise(error, 1) == 0;
  }

  private int raise(Throwable thrown, int count) {
    for (Reference<?> key = dead.poll(); key != null; key = dead.poll()) {
      counts.remove(key);
    }
    return counts
        .computeIfAbsent(new Key(thrown, dead), key -> new AtomicInteger())
        .getAndAccumulate(count, Math::max);
  }
}
