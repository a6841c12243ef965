package dev.waitgroup.spring;

import static ch.qos.logback.classic.Level.WARN;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import org.springframework.boot.json.JsonParserFactory;

class PropertiesTest extends StarterFixture {
  private static final String METADATA =
      "target/classes/META-INF/spring-configuration-metadata.json";

  @Test
  void defaultsFitInsideBootsPhaseTimeout() {
    runner.run(
        context ->
            assertThat(context.getBean(DrainProperties.class))
                .isEqualTo(new DrainProperties(ofSeconds(20), ofSeconds(5))));
    assertThat(logged(WARN)).isEmpty();
  }

  @Test
  void bareNumberMeansSeconds() {
    runner
        .withPropertyValues("waitgroup.drain.grace=7", "waitgroup.drain.after-cancel=2")
        .run(
            context ->
                assertThat(context.getBean(DrainProperties.class))
                    .isEqualTo(new DrainProperties(ofSeconds(7), ofSeconds(2))));
  }

  @ParameterizedTest
  @CsvSource({"grace, -1s", "grace, soon", "after-cancel, -1ms", "after-cancel, 5 seconds"})
  void badDurationFailsAtStartUpAndNamesItsProperty(String name, String value) {
    runner
        .withPropertyValues("waitgroup.drain." + name + "=" + value)
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .hasStackTraceContaining("waitgroup.drain." + name));
  }

  @ParameterizedTest
  @CsvSource({
    "spring.lifecycle.timeout-per-shutdown-phase=24s, 1",
    "spring.lifecycle.timeout-per-shutdown-phase=25s, 0",
    "waitgroup.drain.grace=26s, 1",
    "waitgroup.drain.grace=999999999d, 1"
  })
  void warnsIfSpringsPhaseTimeoutIsShorterThanTheDrain(String property, int warnings) {
    runner.withPropertyValues(property).run(context -> assertThat(context).hasNotFailed());
    assertThat(logged(WARN))
        .hasSize(warnings)
        .allMatch(line -> line.startsWith("spring.lifecycle.timeout-per-shutdown-phase"));
  }

  @Test
  void metadataGivesTheRealNamesAndDefaults() throws IOException {
    String json = Files.readString(Path.of(METADATA));
    Map<String, Object> defaults = new HashMap<>();
    for (Object entry :
        (List<?>) JsonParserFactory.getJsonParser().parseMap(json).get("properties")) {
      Map<?, ?> property = (Map<?, ?>) entry;
      defaults.put((String) property.get("name"), property.get("defaultValue"));
    }
    assertThat(defaults)
        .containsOnlyKeys(
            "waitgroup.async.enabled", "waitgroup.drain.grace", "waitgroup.drain.after-cancel");
    DrainProperties documented =
        new Binder(new MapConfigurationPropertySource(defaults))
            .bind("waitgroup.drain", DrainProperties.class)
            .get();
    runner.run(context -> assertThat(context.getBean(DrainProperties.class)).isEqualTo(documented));
  }
}
