package dev.waitgroup.internal.threads;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Holds back the starters and timed looks that a test's own thread asks for, until it plays them.
 */
public final class Paused implements BeforeEachCallback, AfterEachCallback {
  public final Queue<Runnable> starters = new ArrayDeque<>();
  public final Queue<Runnable> looks = new ArrayDeque<>();

  /** If set, no thread can be made. */
  public Error noThread;

  private final Starter.Launcher realLauncher = Starter.launcher;
  private final Consumer<Runnable> realTimer = Aside.timer;

  @Override
  public void beforeEach(ExtensionContext context) {
    Thread test = Thread.currentThread();
    Starter.launcher =
        (work, daemon) -> {
          if (Thread.currentThread() == test) {
            hold(starters, work);
          } else {
            realLauncher.launch(work, daemon);
          }
        };
    Aside.timer =
        look -> {
          if (Thread.currentThread() == test) {
            hold(looks, look);
          } else {
            realTimer.accept(look);
          }
        };
  }

  @Override
  public void afterEach(ExtensionContext context) {
    Starter.launcher = realLauncher;
    Aside.timer = realTimer;
  }

  /** Makes an errand that holds up those behind it. */
  public static Errand start(Runnable step) {
    return new Errand() {
      @Override
      public void run() {
        step.run();
      }

      @Override
      public boolean isStart() {
        return true;
      }
    };
  }

  public void playStarters() {
    while (!starters.isEmpty()) {
      starters.remove().run();
    }
  }

  public void playLook() {
    looks.remove().run();
  }

  private void hold(Queue<Runnable> queue, Runnable step) {
    if (noThread != null) {
      throw noThread;
    }
    queue.add(step);
  }
}
