package dev.waitgroup.internal.threads;

import java.security.AccessController;
import java.security.PrivilegedAction;

/** A thread of the library. It takes over no identity from the thread that happens to make it. */
final class LibraryThread extends Thread {
  /** Before this release, a new thread inherits its maker's JAAS subject. */
  private static final int FIRST_WITHOUT_ACCESS_CONTROL = 24;

  /** Someone's thread-locals may be left on it. Only the thread itself uses this. */
  boolean spoiled;

  @SuppressWarnings("ThreadPriorityCheck") // It would inherit its maker's.
  private LibraryThread(String name, boolean daemon, Runnable work) {
    super(null, work, name, 0, /* inheritThreadLocals= */ false);
    setDaemon(daemon);
    setPriority(NORM_PRIORITY);
  }

  @SuppressWarnings("removal") // Called only on releases that have it.
  static Thread create(String name, boolean daemon, Runnable work) {
    if (Runtime.version().feature() >= FIRST_WITHOUT_ACCESS_CONTROL) {
      return new LibraryThread(name, daemon, work);
    }
    return AccessController.doPrivileged(
        (PrivilegedAction<Thread>) () -> new LibraryThread(name, daemon, work));
  }
}
