package dev.waitgroup.spring;

import java.util.stream.Stream;

/** What can be learnt of the JVM's exit. */
final class Exits {
  private Exits() {}

  static boolean hasBegun() {
    try {
      // Any thread that is no hook will do: the call throws once the hooks have started.
      Runtime.getRuntime().removeShutdownHook(Thread.currentThread());
      return false;
    } catch (IllegalStateException exiting) {
      return true;
    }
  }

  /** Says whether the thread has called {@code System.exit}, which never returns. */
  static boolean holds(Thread thread) {
    return hasBegun()
        && Stream.of(thread.getStackTrace())
            .anyMatch(
                frame ->
                    frame.getClassName().equals(Runtime.class.getName())
                        && frame.getMethodName().equals("exit"));
  }
}
