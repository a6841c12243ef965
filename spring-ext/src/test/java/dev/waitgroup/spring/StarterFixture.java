package dev.waitgroup.spring;

import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.slf4j.LoggerFactory;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.context.LifecycleAutoConfiguration;
import org.springframework.boot.autoconfigure.task.TaskExecutionAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ConfigurableApplicationContext;

/** A context with the starter and Boot's executor, and what the starter logs. */
abstract class StarterFixture {
  static final Executor NEW_THREAD = work -> new Thread(work).start();

  final ApplicationContextRunner runner =
      new ApplicationContextRunner()
          .withConfiguration(
              AutoConfigurations.of(
                  TaskGroupAutoConfiguration.class,
                  TaskExecutionAutoConfiguration.class,
                  LifecycleAutoConfiguration.class));

  final List<ILoggingEvent> events = new CopyOnWriteArrayList<>();
  private final Logger logger = (Logger) LoggerFactory.getLogger("dev.waitgroup.spring");
  private final AppenderBase<ILoggingEvent> appender =
      new AppenderBase<>() {
        @Override
        protected void append(ILoggingEvent event) {
          events.add(event);
        }
      };

  @BeforeEach
  void listen() {
    appender.start();
    logger.addAppender(appender);
  }

  @AfterEach
  void stopListening() {
    logger.detachAppender(appender);
  }

  List<String> logged(Level level) {
    return events.stream()
        .filter(event -> event.getLevel().equals(level))
        .map(ILoggingEvent::getFormattedMessage)
        .toList();
  }

  static TaskGroup defaultGroup(ConfigurableApplicationContext context) {
    return context.getBean("taskGroup", TaskGroup.class);
  }

  /** Starts to close the context, and returns once the drain of the group has begun. */
  static CompletableFuture<Void> beginClosing(
      ConfigurableApplicationContext context, TaskGroup group) {
    CompletableFuture<Void> closed = CompletableFuture.runAsync(context::close, NEW_THREAD);
    until(group::isShutdown);
    return closed;
  }

  /** Tries to start a task named {@code probe}. */
  static boolean refuses(TaskGroup group) {
    try (Task task = group.tryEnter("probe")) {
      return task == null;
    }
  }

  /** Enters a task that ends only when it is cancelled. */
  static Task stuck(TaskGroup group, String name) {
    Task task = group.enter(name);
    task.onCancel(task::close);
    return task;
  }

  static void until(Callable<Boolean> condition) {
    await().pollInterval(Duration.ofMillis(2)).atMost(Duration.ofSeconds(30)).until(condition);
  }
}
