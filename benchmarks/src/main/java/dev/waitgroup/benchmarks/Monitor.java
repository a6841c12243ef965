package dev.waitgroup.benchmarks;

/** The wait group that people write by hand. */
final class Monitor {
  private int count;
  private int waiters;

  synchronized void add() {
    count++;
  }

  synchronized void done() {
    count--;
    if (count == 0 && waiters > 0) {
      notifyAll();
    }
  }

  synchronized void await() throws InterruptedException {
    while (count > 0) {
      waiters++;
      try {
        wait();
      } finally {
        waiters--;
      }
    }
  }
}
