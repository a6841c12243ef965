package dev.waitgroup;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.stream.Stream;

/** Tells a new failure from one that a join or an await has only passed on. For one thread. */
final class Repeats {
  private final Set<Throwable> origins = Collections.newSetFromMap(new IdentityHashMap<>());

  /** The exceptions whose suppressed ones are in sight already. */
  private final Set<Throwable> links = Collections.newSetFromMap(new IdentityHashMap<>());

  private final Object group;

  /** {@code group} identifies that group's own refusals. */
  Repeats(Object group) {
    this.group = group;
  }

  /** Returns the exception if it is new, and otherwise the new ones that were attached to it. */
  List<Throwable> newsIn(Throwable thrown) {
    List<Throwable> news = new ArrayList<>();
    Queue<Throwable> candidates = new ArrayDeque<>(List.of(thrown));
    while (!candidates.isEmpty()) {
      Throwable candidate = candidates.remove();
      boolean isNew = origins.add(Causes.origin(candidate));
      if (isNew) {
        news.add(candidate);
      }
      for (Throwable link : Causes.chain(candidate)) {
        if (links.add(link) && !isNew) {
          Stream.of(link.getSuppressed())
              .filter(attached -> Causes.isCleanUpError(attached, group))
              .forEach(candidates::add);
        }
      }
    }
    return news;
  }
}
