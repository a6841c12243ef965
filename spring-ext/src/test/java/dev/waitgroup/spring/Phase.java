package dev.waitgroup.spring;

import org.springframework.context.SmartLifecycle;
import org.springframework.scheduling.concurrent.ExecutorConfigurationSupport;

/** A bean that does something when its phase is stopped. */
final class Phase implements SmartLifecycle {
  static final int EXECUTORS = ExecutorConfigurationSupport.DEFAULT_PHASE;

  private final int phase;
  private final Calls.Work onStop;
  private volatile boolean running;

  Phase(int phase, Calls.Work onStop) {
    this.phase = phase;
    this.onStop = onStop;
  }

  @Override
  public int getPhase() {
    return phase;
  }

  @Override
  public void start() {
    running = true;
  }

  @Override
  public void stop() {
    running = false;
    Calls.unchecked(onStop);
  }

  @Override
  public boolean isRunning() {
    return running;
  }
}
