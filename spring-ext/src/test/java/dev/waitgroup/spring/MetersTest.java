package dev.waitgroup.spring;

import static ch.qos.logback.classic.Level.WARN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.FilteredClassLoader;

class MetersTest extends StarterFixture {
  private final MeterRegistry registry = new SimpleMeterRegistry();

  @Test
  void groupIsMeteredOnceByOutcomeWithoutActuator() {
    TaskGroup tasks = TaskGroup.create(failure -> {});
    runner
        .withClassLoader(new FilteredClassLoader("org.springframework.boot.actuate"))
        .withBean("view", TaskGroup.class, () -> tasks.limitedTo(2))
        .withBean("taskGroup", TaskGroup.class, () -> tasks)
        .withBean(MeterRegistry.class, () -> registry)
        .run(
            context -> {
              assertThat(oldestAge()).isZero();
              try (Task old = tasks.enter("old")) {
                until(() -> oldestAge() > 0);
                double age = oldestAge();
                try (Task young = context.getBean("view", TaskGroup.class).enter("young")) {
                  assertThat(registry.get("waitgroup.tasks.active").gauge().value()).isEqualTo(2);
                  assertThat(oldestAge()).isGreaterThanOrEqualTo(age);
                }
              }
              tasks.enter("broken").fail(new IOException());
              tasks.submit("queued", work -> {}, () -> "never").cancel(true);
              tasks.shutdown();
              assertThat(tasks.tryEnter("late")).isNull();

              assertThat(ended("succeeded")).isEqualTo(2);
              assertThat(ended("failed")).isOne();
              assertThat(ended("cancelled")).isOne();
              assertThat(ended("refused")).isOne();
              assertThat(registry.getMeters())
                  .flatMap(meter -> meter.getId().getTags())
                  .filteredOn(tag -> !tag.getKey().equals("outcome"))
                  .containsOnly(Tag.of("group", "taskGroup"));
            });
  }

  @Test
  void starterNeedsNeitherMicrometerNorActuator() {
    runner
        .withClassLoader(
            new FilteredClassLoader("io.micrometer", "org.springframework.boot.actuate"))
        .run(
            context ->
                assertThat(context)
                    .hasBean("taskGroup")
                    .doesNotHaveBean("waitgroupMeters")
                    .doesNotHaveBean("waitgroupEndpoint"));
  }

  @Test
  void mockedRegistryDoesNotKeepTheApplicationFromStarting() {
    runner
        .withBean(MeterRegistry.class, () -> mock(MeterRegistry.class))
        .run(context -> assertThat(context).hasNotFailed());
    assertThat(logged(WARN)).singleElement().asString().contains("taskGroup is not metered");
  }

  private double oldestAge() {
    return registry.get("waitgroup.tasks.oldest.age").timeGauge().value(TimeUnit.NANOSECONDS);
  }

  private long ended(String outcome) {
    return registry.get("waitgroup.tasks.ended").tag("outcome", outcome).timer().count();
  }
}
