package dev.waitgroup.internal.counting;

import org.jspecify.annotations.Nullable;

/**
 * A node of a {@link Roster}. It is a superclass so that a task is its own node.
 *
 * @hidden
 */
public abstract class RosterEntry {
  @Nullable RosterEntry next;
  Roster.@Nullable Lane lane;

  /**
   * Says whether a roster has taken the entry. Only the thread that adds it may ask.
   *
   * @hidden
   */
  protected final boolean wasAdded() {
    return lane != null;
  }

  /**
   * Once true, true for ever.
   *
   * @hidden
   */
  protected abstract boolean isGone();
}
