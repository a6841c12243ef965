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
   * Once true, true for ever.
   *
   * @hidden
   */
  protected abstract boolean isGone();
}
