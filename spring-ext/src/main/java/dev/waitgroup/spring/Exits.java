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
    return hasBegun() && isExiting(thread.getStackTrace());
  }

  /** Returns the stacks of the platform threads that have called {@code System.exit}. */
  static Stream<StackTraceElement[]> callers() {
    return hasBegun()
        ? Thread.getAllStackTraces().values().stream().filter(Exits::isExiting)
        : Stream.empty();
  }

  private static boolean isExiting(StackTraceElement[] stack) {
    return Stream.of(stack)
        .anyMatch(
            frame ->
                frame.getClassName().equals(Runtime.class.getName())
                    && frame.getMethodName().equals("exit"));
  }
}
