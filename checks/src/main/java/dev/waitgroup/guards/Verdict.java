package dev.waitgroup.guards;

/** What came of trying a guard's check without the guard. */
enum Verdict {
  /** A test failed. */
  CAUGHT,
  /** The check took several times as long as it does with the guard, and was stopped. */
  HUNG,
  /** Every test passed. */
  SURVIVED,
  /** The file or the guard is missing, or there is more than one. */
  NOT_FOUND,
  /** The source does not compile. */
  NO_BUILD,
  /** No test has the check's name, or all such tests were skipped. */
  NO_TEST,
  /** The check does not pass with the guard in place, so its failure would show nothing. */
  BAD_CHECK,
  /** The JVM died, or a deep search ran out of time. */
  NO_ANSWER;

  boolean provesTheGuard() {
    return this == CAUGHT || this == HUNG;
  }
}
