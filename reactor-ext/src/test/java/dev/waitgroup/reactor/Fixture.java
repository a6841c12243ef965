package dev.waitgroup.reactor;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.TaskGroup;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import reactor.core.publisher.Hooks;

/** A service's group, and a check that Reactor drops no error that a test does not claim. */
abstract class Fixture {
  static final Duration LONG = Duration.ofSeconds(30);

  final List<Throwable> heard = new CopyOnWriteArrayList<>();
  final List<Throwable> dropped = new CopyOnWriteArrayList<>();
  final List<String> events = new CopyOnWriteArrayList<>();
  final TaskGroup tasks = TaskGroup.create(failure -> heard.add(failure.getCause()));
  final RuntimeException boom = new IllegalArgumentException("boom");

  @BeforeEach
  void collectDroppedErrors() {
    Hooks.onErrorDropped(dropped::add);
  }

  @AfterEach
  void nothingWasDropped() {
    Hooks.resetOnErrorDropped();
    assertThat(dropped).isEmpty();
  }
}
