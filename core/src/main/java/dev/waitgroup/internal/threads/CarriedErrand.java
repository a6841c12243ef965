package dev.waitgroup.internal.threads;

/** An errand that runs in the context that the {@link Carriers} captured when it was made. */
public abstract class CarriedErrand extends Errand {
  private final Runnable carried;

  /** Throws what a carrier throws as it captures. */
  protected CarriedErrand(Runnable job) {
    this.carried = Carriers.carry(job);
  }

  /** The job or a carrier threw, or a carrier skipped the job. */
  protected abstract void failed(Throwable thrown);

  @Override
  public final void run() {
    try {
      carried.run();
    } catch (Throwable thrown) {
      // The carrier may not have restored what it found.
      Starter.spoilThisThread();
      failed(thrown);
    }
  }
}
