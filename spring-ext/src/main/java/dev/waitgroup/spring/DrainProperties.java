package dev.waitgroup.spring;

import static java.time.temporal.ChronoUnit.SECONDS;

import java.time.Duration;
import org.apache.commons.logging.LogFactory;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.core.env.Environment;

/** The two waits of a drain. {@code spring-configuration-metadata.json} describes them to IDEs. */
@ConfigurationProperties("waitgroup.drain")
record DrainProperties(
    @DefaultValue("20s") @DurationUnit(SECONDS) Duration grace,
    @DefaultValue("5s") @DurationUnit(SECONDS) Duration afterCancel) {
  private static final String PHASE_TIMEOUT = "spring.lifecycle.timeout-per-shutdown-phase";
  private static final Duration BOOT_PHASE_TIMEOUT = Duration.ofSeconds(30);

  DrainProperties {
    requireNotNegative("waitgroup.drain.grace", grace);
    requireNotNegative("waitgroup.drain.after-cancel", afterCancel);
  }

  /** Says whether the application has chosen a grace, and so how long any of its work may take. */
  static boolean graceIsSet(Environment environment) {
    return Binder.get(environment).bind("waitgroup.drain.grace", String.class).isBound();
  }

  /** Warns if Spring would go on to its lower phases while the drain still has time left. */
  void warnIfCutShort(Environment environment) {
    Duration timeout =
        Binder.get(environment).bind(PHASE_TIMEOUT, Duration.class).orElse(BOOT_PHASE_TIMEOUT);
    if (timeout.minus(grace).compareTo(afterCancel) < 0) {
      LogFactory.getLog(DrainProperties.class)
          .warn(
              ("%s (%s) is shorter than waitgroup.drain.grace (%s) plus"
                      + " waitgroup.drain.after-cancel (%s), so Spring may cut the drain short."
                      + " Raise it.")
                  .formatted(PHASE_TIMEOUT, timeout, grace, afterCancel));
    }
  }

  private static void requireNotNegative(String property, Duration value) {
    if (value.isNegative()) {
      throw new IllegalArgumentException(property + " must not be negative, but is " + value);
    }
  }
}
