package dev.waitgroup.spring;

import io.micrometer.context.ContextSnapshot;
import io.micrometer.context.ContextSnapshotFactory;
import java.util.function.UnaryOperator;

/** Carries the thread-locals that Micrometer knows, and clears those that the submitter lacks. */
final class MicrometerCarrier implements UnaryOperator<Runnable> {
  /** The key of Spring Security's user, which is left to {@link SecurityCarrier}. */
  private static final String USER = "org.springframework.security.core.context.SecurityContext";

  private final ContextSnapshotFactory snapshots =
      ContextSnapshotFactory.builder()
          .clearMissing(true)
          .captureKeyPredicate(key -> !USER.equals(key))
          .build();

  @Override
  public Runnable apply(Runnable start) {
    ContextSnapshot submitters = snapshots.captureAll();
    return () -> {
      try (ContextSnapshot.Scope unused = submitters.setThreadLocals(key -> !USER.equals(key))) {
        start.run();
      }
    };
  }
}
