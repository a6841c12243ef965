package dev.waitgroup.internal.threads;

import java.util.concurrent.Executor;
import java.util.function.Consumer;

/** Replaces the making of starter threads until it is closed. */
public final class Launchers implements AutoCloseable {
  private final Starter.Launcher real = Starter.launcher;

  private final Consumer<Runnable> realTimer = Aside.timer;

  private Launchers() {}

  public static Launchers use(Executor launcher) {
    Launchers replacement = new Launchers();
    Starter.launcher = (work, daemon) -> launcher.execute(work);
    Aside.timer = look -> {};
    return replacement;
  }

  /** For Lincheck, which schedules only its own threads: whoever wakes a starter plays it. */
  public static Launchers inline() {
    return use(Runnable::run);
  }

  @Override
  public void close() {
    Starter.launcher = real;
    Aside.timer = realTimer;
  }
}
