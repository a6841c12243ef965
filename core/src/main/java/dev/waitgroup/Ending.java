package dev.waitgroup;

import dev.waitgroup.EndedTask.Outcome;
import java.util.concurrent.CancellationException;
import org.jspecify.annotations.Nullable;

/**
 * How a task ended. {@link #of} is the one place that decides it, in every world, and {@link
 * Supervisor#announce} the one that decides who hears of it.
 *
 * @param outcome the decision
 * @param thrown what the work threw, if anything
 * @param unasked true for a cancellation that nobody asked for
 */
record Ending(Outcome outcome, @Nullable Throwable thrown, boolean unasked) {
  static final Ending SUCCEEDED = new Ending(Outcome.SUCCEEDED, null, false);
  static final Ending CANCELLED = new Ending(Outcome.CANCELLED, null, false);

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
      return new Ending(Outcome.CANCELLED, thrown, false);
    }
    if (!inScope && Causes.unwrap(thrown) instanceof CancellationException) {
      return new Ending(Outcome.CANCELLED, thrown, true);
    }
    return new Ending(Outcome.FAILED, thrown, false);
  }

  static Ending refused(Throwable refusal) {
    return new Ending(Outcome.REFUSED, refusal, false);
  }

  /** Returns what the task failed with, or null if it did not fail. */
  @Nullable Throwable failure() {
    return outcome == Outcome.FAILED ? thrown : null;
  }

  /** Of two endings of one task the first stands, unless only the second is a failure. */
  Ending then(Ending later) {
    return failure() == null && later.failure() != null ? later : this;
  }
}
