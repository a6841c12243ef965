package dev.waitgroup;

/**
 * Where a task stands. A {@code Stoppable} says how to stop work that is under way, an {@code
 * Ending} how it went, and a {@code Phase} everything else.
 *
 * <pre>
 * OPEN -> Stoppable -> ASKED -> Ending -> CLOSING -> CLOSED, where any step but the last two may be skipped
 * </pre>
 */
interface TaskState {}
