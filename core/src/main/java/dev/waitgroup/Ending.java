package dev.waitgroup;

import dev.waitgroup.EndedTask.Outcome;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/**
 * How a task ended. {@link #of} is the one place that decides it, in every world.
 *
 * @param outcome the decision
 * @param thrown what the work threw, if anything
 * @param unasked true for a cancellation that nobody asked for
 * @param contained true if even a failure must leave the group's other tasks alone
 */
record Ending(Outcome outcome, @Nullable Throwable thrown, boolean unasked, boolean contained)
    implements TaskState {
  static final Ending SUCCEEDED = new Ending(Outcome.SUCCEEDED, null, false, false);
  static final Ending CANCELLED = new Ending(Outcome.CANCELLED, null, false, false);

  /**
   * Decides from the facts.
   *
   * @param thrown what the work threw, or null if it returned or never began
   * @param asked whether the task had been asked to stop
   * @param inScope whether its group belongs to a scope
   * @param group identifies that group's own refusals
   */
  static Ending of(@Nullable Throwable thrown, boolean asked, boolean inScope, Object group) {
    if (thrown == null) {
      // What work returns after it was asked to stop may be partial.
      return asked ? CANCELLED : SUCCEEDED;
    }
    if (asked && Causes.isAnswer(thrown, group)) {
      return new Ending(Outcome.CANCELLED, thrown, false, false);
    }
    if (!inScope && Causes.unwrap(thrown) instanceof CancellationException) {
      return new Ending(Outcome.CANCELLED, thrown, true, false);
    }
    return failed(thrown);
  }

  static Ending failed(Throwable thrown) {
    return new Ending(Outcome.FAILED, thrown, false, false);
  }

  static Ending refused(Throwable refusal) {
    return new Ending(Outcome.REFUSED, refusal, false, false);
  }

  Ending contain() {
    return new Ending(outcome, thrown, unasked, true);
  }

  /** Returns what the task failed with, or null if it did not fail. */
  @Nullable Throwable failure() {
    return outcome == Outcome.FAILED ? thrown : null;
  }

  /** Of two endings of one task the first stands, unless only the second is a failure. */
  boolean outranks(Ending earlier) {
    return failure() != null && earlier.failure() == null;
  }
}
