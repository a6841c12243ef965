package dev.waitgroup.spring;

import io.micrometer.context.ContextSnapshotFactory;
import java.util.function.UnaryOperator;

/** Carries the thread-locals that Micrometer knows, and clears those that the submitter lacks. */
final class MicrometerCarrier implements UnaryOperator<Runnable> {
  private final ContextSnapshotFactory snapshots =
      ContextSnapshotFactory.builder().clearMissing(true).build();

  @Override
  public Runnable apply(Runnable start) {
    return snapshots.captureAll().wrap(start);
  }
}
