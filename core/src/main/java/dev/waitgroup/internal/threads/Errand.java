package dev.waitgroup.internal.threads;

import org.jspecify.annotations.Nullable;

/**
 * Something to do later, for a caller who will no longer be there. Make it on the caller's thread.
 */
public abstract class Errand implements Runnable {
  // A thread that the errand creates copies these two.
  final boolean daemon;
  final @Nullable ClassLoader loader;

  protected Errand() {
    Thread caller = Thread.currentThread();
    this.daemon = caller.isDaemon();
    this.loader = caller.getContextClassLoader();
  }

  /** Makes an errand for the caller of another. */
  protected Errand(Errand other) {
    this.daemon = other.daemon;
    this.loader = other.loader;
  }

  /**
   * Says whether the thread that asks may run this itself, or must leave it to a {@link Starter}.
   */
  public boolean mayRunHere() {
    Thread thread = Thread.currentThread();
    // The errand would take an interrupt for its own.
    return !(ThreadRun.isWorker() || thread instanceof LibraryThread || thread.isInterrupted());
  }

  /** Says whether a thread that suits this errand suits the other too. */
  protected final boolean isLike(Errand other) {
    return daemon == other.daemon && loader == other.loader;
  }

  /** Says whether the errands behind this one must wait for it, however long it takes. */
  public boolean isStart() {
    return false;
  }

  /** Takes the place of {@link #run} when no thread could be made for it. */
  public void runWithoutThread(Throwable cause) {
    run();
  }
}
