/**
 * The slots of a limit, the line for them, and the hand-over from one task to the next. Read {@code
 * Budget} first.
 */
@NullMarked
package dev.waitgroup.internal.limiting;

import org.jspecify.annotations.NullMarked;
