package dev.waitgroup.spring;

import static ch.qos.logback.classic.Level.ERROR;
import static ch.qos.logback.classic.Level.WARN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.io.IOException;
import java.util.Objects;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FailureLogTest extends StarterFixture {
  private static final String FORGERY = "upload\nERROR forged\r";

  @Test
  void failureOfTheSuppliedGroupIsLoggedOnce() {
    runner.run(context -> defaultGroup(context).enter(FORGERY).fail(new IOException("disk full")));
    assertLoggedOnce();
  }

  @ParameterizedTest
  @ValueSource(strings = {"taskGroup", "silent", "failFast"})
  void failureDuringTheDrainIsLoggedOnceWhateverTheGroup(String bean) {
    runner
        .withBean("silent", TaskGroup.class, () -> TaskGroup.create(failure -> {}))
        .withBean("failFast", TaskGroup.class, TaskGroup::failFast)
        .run(
            context -> {
              TaskGroup tasks = context.getBean(bean, TaskGroup.class);
              Task task = tasks.enter(FORGERY);
              var closed = beginClosing(context, tasks);
              task.fail(new IOException("disk full"));
              closed.join();
            });
    assertLoggedOnce();
    assertThat(logged(WARN))
        .singleElement()
        .asString()
        .startsWith(bean + " drained with losses: 1 failed");
  }

  @Test
  void applicationsOwnHandlerIsLeftToItselfUntilTheEnd() {
    runner
        .withBean("taskGroup", TaskGroup.class, () -> TaskGroup.create(failure -> {}))
        .run(context -> defaultGroup(context).enter("upload").fail(new IOException("disk full")));
    assertThat(logged(ERROR)).isEmpty();
  }

  @Test
  void taskThatSomeoneElseCancelsDuringTheDrainIsNamed() {
    runner.run(
        context -> {
          TaskGroup tasks = defaultGroup(context);
          var queued = tasks.submit(FORGERY, work -> {}, () -> "never");
          var closed = beginClosing(context, tasks);
          queued.cancel(true);
          closed.join();
        });
    assertThat(logged(WARN)).hasSize(2).first().asString().contains("upload");
    assertNoLineIsForged();
  }

  @Test
  void stragglersNameForgesNoLine() {
    runner
        .withPropertyValues("waitgroup.drain.grace=0")
        .run(context -> stuck(defaultGroup(context), FORGERY));
    assertThat(logged(WARN)).singleElement().asString().contains("upload");
    assertNoLineIsForged();
  }

  private void assertLoggedOnce() {
    assertThat(logged(ERROR)).singleElement().asString().contains("upload");
    assertThat(events.stream().map(event -> event.getThrowableProxy()).filter(Objects::nonNull))
        .singleElement()
        .satisfies(thrown -> assertThat(thrown.getMessage()).isEqualTo("disk full"));
    assertNoLineIsForged();
  }

  private void assertNoLineIsForged() {
    assertThat(events.stream().flatMap(event -> event.getFormattedMessage().lines()))
        .noneMatch(line -> line.startsWith("ERROR forged"));
  }
}
