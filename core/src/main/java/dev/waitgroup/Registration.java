package dev.waitgroup;

/**
 * An action that waits for a zero. See {@link WaitGroup#onZero}. {@link TaskGroup#onShutdown} and
 * {@link TaskGroup#onTaskEnd} return one too, to withdraw their action in the same way.
 */
public interface Registration {
  /**
   * Withdraws the action and lets go of it, unless its zero has come. Any thread may call this, any
   * number of times, and all get the same answer. It never blocks and never runs an action. If the
   * count rises again while the call that reached zero is still under way, this may yet win.
   *
   * @return true if the action will never run; false if it has run or is about to
   */
  boolean cancel();
}
