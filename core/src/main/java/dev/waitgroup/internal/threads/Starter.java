package dev.waitgroup.internal.threads;

import dev.waitgroup.internal.waiting.Actions;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Runs one agenda's errands, one at a time and in order, on a thread of the library that has
 * nobody's thread-locals and may block.
 *
 * <p>The right to take errands is a baton. Whoever finds it free takes it, and passes it with the
 * first errand to a new thread. That thread passes it on in turn when it does not suit an errand,
 * and loses it if it stays {@linkplain Aside aside} for long.
 *
 * <ol>
 *   <li>One thread at most has the baton.
 *   <li>A {@link #wake} is followed by a look at the agenda, so no errand is left behind.
 * </ol>
 *
 * <pre>
 * FREE -> BUSY <-> AGAIN        AGAIN: woken since the last look
 *         BUSY <-> RESTING -> FREE
 * </pre>
 */
public final class Starter {
  /** Where errands come from. Neither method runs anybody's code. */
  public interface Agenda {
    @Nullable Errand next();

    /** Says whether only the calling thread has ever dealt with the agenda, and may serve it. */
    boolean isSolo();
  }

  /** Starts a thread. */
  interface Launcher {
    void launch(Runnable work, boolean daemon);
  }

  private static final int FREE = 0;
  private static final int BUSY = 1;
  private static final int AGAIN = 2;
  private static final int RESTING = 3;

  /** Long enough to bridge the gaps of a busy line, and too short to hold up the JVM's exit. */
  private static final long REST_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

  /** Checks replace this, as a model checker must schedule every thread itself. */
  @SuppressWarnings("NonFinalStaticField")
  static Launcher launcher =
      (work, daemon) -> LibraryThread.create("waitgroup-starter", daemon, work).start();

  private final Agenda agenda;
  private final AtomicInteger state = new AtomicInteger(FREE);

  /** Written before the state becomes {@code RESTING}. */
  private volatile @Nullable Thread resting;

  private final Aside aside = new Aside(() -> serve(null, /* launched= */ false));

  /** The errand under way. Others may read a stale value, but never one of their own thread. */
  private @Nullable Shift shift;

  private volatile boolean hasHadDaemons;
  private final AtomicBoolean anchored = new AtomicBoolean();

  private static final class Shift {
    final Thread thread = Thread.currentThread();
    long aside;
    boolean over;
  }

  public Starter(Agenda agenda) {
    this.agenda = agenda;
  }

  /** Makes the calling thread take no further errand, if it is the library's. */
  static void spoilThisThread() {
    if (Thread.currentThread() instanceof LibraryThread own) {
      own.spoiled = true;
    }
  }

  /** Says that the start is made, if this thread is in an errand. What follows may block. */
  public void stepAside() {
    Shift own = shift;
    if (own != null && own.thread == Thread.currentThread() && !own.over && own.aside == 0) {
      own.aside = aside.begin();
      watchIfShared();
    }
  }

  /** Call after putting something on the agenda. */
  public void wake() {
    advance();
    watchIfShared();
    anchorIfNeeded();
  }

  /** A solo thread waits for nobody but itself, and a test in virtual time must stay on it. */
  private void watchIfShared() {
    if (!agenda.isSolo()) {
      aside.watch();
    }
  }

  private void advance() {
    for (int seen = state.get(); seen != AGAIN; seen = state.get()) {
      if (state.compareAndSet(seen, seen == BUSY ? AGAIN : BUSY)) {
        if (seen == FREE) {
          serve(null, /* launched= */ false);
        } else if (seen == RESTING) {
          LockSupport.unpark(resting);
        }
        return;
      }
    }
  }

  /** A thread that was launched for an errand runs it without a question. */
  private void serve(@Nullable Errand first, boolean launched) {
    if (first != null && !run(first, launched)) {
      return;
    }
    do {
      for (Errand errand = agenda.next(); errand != null; errand = agenda.next()) {
        if (launched ? suitsThisThread(errand) : agenda.isSolo()) {
          if (!run(errand, launched)) {
            return;
          }
        } else if (passOn(errand)) {
          return;
        }
      }
    } while (!putDown(launched));
  }

  private static boolean suitsThisThread(Errand errand) {
    Thread thread = Thread.currentThread();
    return errand.daemon == thread.isDaemon()
        && !(thread instanceof LibraryThread own && own.spoiled);
  }

  /** Returns false if the thread no longer has the baton. */
  private boolean run(Errand errand, boolean launched) {
    Shift own;
    try {
      own = new Shift();
    } catch (OutOfMemoryError error) {
      fail(errand, error);
      return true;
    }
    shift = own;
    ClassLoader before = own.thread.getContextClassLoader();
    if (launched) {
      own.thread.setContextClassLoader(errand.loader);
    }
    if (!errand.isStart()) {
      stepAside();
    }
    Actions.runGuarded(errand);
    if (launched) {
      own.thread.setContextClassLoader(before);
      // What one errand did to the thread is not the next one's business.
      Thread.interrupted();
    }
    own.over = true;
    if (aside.end(own.aside)) {
      shift = null;
      return true;
    }
    // The errand may have counted on this loop for another look.
    wake();
    return false;
  }

  /** A daemon's jobs may run on threads that are none, and the JVM must not exit between two. */
  private void anchorIfNeeded() {
    if (hasHadDaemons
        && !anchored.get()
        && !Thread.currentThread().isDaemon()
        && anchored.compareAndSet(false, true)) {
      try {
        LibraryThread.create("waitgroup-anchor", /* daemon= */ false, this::stayUntilFree).start();
      } catch (OutOfMemoryError noThread) {
        anchored.set(false);
      }
    }
  }

  private void stayUntilFree() {
    do {
      while (state.get() != FREE) {
        Thread.interrupted();
        LockSupport.parkNanos(REST_NANOS);
      }
      anchored.set(false);
    } while (state.get() != FREE && anchored.compareAndSet(false, true));
  }

  /** Returns false, with the errand dealt with, if no thread could be made. */
  private boolean passOn(Errand errand) {
    try {
      if (errand.daemon) {
        hasHadDaemons = true;
        anchorIfNeeded();
      }
      launcher.launch(() -> serve(errand, /* launched= */ true), errand.daemon);
      return true;
    } catch (Throwable noThread) {
      fail(errand, noThread);
      return false;
    }
  }

  private static void fail(Errand errand, Throwable cause) {
    try {
      errand.runWithoutThread(cause);
    } catch (Throwable thrown) {
      Actions.reportUncaught(thrown);
    }
  }

  /** Returns false, and keeps the baton, if the agenda needs another look. */
  private boolean putDown(boolean mayRest) {
    resting = mayRest ? Thread.currentThread() : null;
    if (!state.compareAndSet(BUSY, mayRest ? RESTING : FREE)) {
      state.set(BUSY);
      return false;
    }
    if (!mayRest) {
      return true;
    }
    LockSupport.parkNanos(this, REST_NANOS);
    resting = null;
    return state.compareAndSet(RESTING, FREE);
  }
}
