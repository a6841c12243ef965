package dev.waitgroup.benchmarks;

import java.util.function.Supplier;

/** A thread on the second core that repeats one step for as long as a benchmark runs. */
final class Neighbour {
  private final Thread thread;

  /** The step is made on the new thread, so that what it allocates is that thread's own. */
  Neighbour(Supplier<Runnable> makeStep) {
    thread =
        new Thread(
            () -> {
              Runnable step = makeStep.get();
              while (!Thread.currentThread().isInterrupted()) {
                step.run();
              }
            },
            "neighbour");
    thread.start();
  }

  void stop() throws InterruptedException {
    thread.interrupt();
    thread.join();
  }
}
