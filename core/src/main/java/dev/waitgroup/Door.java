package dev.waitgroup;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Whom a group that is shut down still lets in, and who wants to know when that ends. A view admits
 * while its sponsor is open, and every view does while a keeper is.
 */
final class Door {
  private final List<Member> keepers = new CopyOnWriteArrayList<>();

  /** Each fires when its task has gone, or the group is cancelled. Used only after shutdown. */
  private final Map<Member, Signal> closings = new ConcurrentHashMap<>();

  /** Fires when a group that was forewarned is shut down. */
  final Signal refusal = new Signal();

  void addKeeper(Member task) {
    keepers.removeIf(Member::isGone);
    keepers.add(task);
  }

  /** Returns a keeper that is still open, or null. */
  @Nullable Member keeper() {
    for (Member keeper : keepers) {
      if (!keeper.isGone()) {
        return keeper;
      }
    }
    return null;
  }

  /**
   * The caller must then check that the event has not passed, and if it has, call {@link #left}.
   */
  Registration whenLeft(Member task, Runnable action) {
    return closings.computeIfAbsent(task, key -> new Signal()).await(action);
  }

  void left(Member task) {
    Signal closing = closings.isEmpty() ? null : closings.remove(task);
    if (closing != null) {
      closing.fire();
    }
  }

  void slam() {
    closings.keySet().forEach(this::left);
  }
}
