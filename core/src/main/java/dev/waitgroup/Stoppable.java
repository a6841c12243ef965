package dev.waitgroup;

import dev.waitgroup.internal.threads.ThreadRun;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A way for a cancelled group to stop one task. */
abstract class Stoppable implements TaskState {
  /** Asks the work to stop, without waiting for it. */
  abstract void stop();

  /** Follows {@link #stop} on the same thread, once every task has been asked. */
  void afterStop() {}

  /**
   * Says whether {@link #afterStop} will complete a future. Its dependents may wait for another
   * such future, so any thread may be the one to call {@code afterStop} then.
   */
  boolean completesAfterStop() {
    return false;
  }

  /** Comes ahead of any dependent, for those that {@link #completesAfterStop}. */
  void freeSlotIfEnded() {}

  /** Says whether stopping only interrupts a thread, and so runs nobody's code. */
  boolean onlyInterrupts() {
    return false;
  }

  /** Returns the work's run if it has begun on its submitter's thread, and otherwise null. */
  @Nullable ThreadRun runOnSubmitter() {
    return null;
  }

  /** Adds the threads that stopping may interrupt without our knowledge. */
  void listOwners(Set<Thread> owners) {}
}
