package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** What the tests of the task layer share: a group, those who hear of it, and places to run. */
abstract class Fixture {
  static final Duration LONG = Duration.ofSeconds(30);
  private static final Logger LOGGER = Logger.getLogger("dev.waitgroup.TaskGroup");

  final List<TaskFailedException> heard = new CopyOnWriteArrayList<>();
  final List<LogRecord> logged = new CopyOnWriteArrayList<>();
  final List<String> ended = new CopyOnWriteArrayList<>();
  final List<String> events = new CopyOnWriteArrayList<>();
  final TaskGroup tasks = TaskGroup.create(heard::add);
  final TaskGroup failFast = TaskGroup.failFast();
  final Exception boom = new IOException("boom");
  final Queue<Runnable> paused = new ArrayDeque<>();
  final ExecutorService pool = Executors.newCachedThreadPool();
  final CompletableFuture<Void> started = new CompletableFuture<>();
  final CompletableFuture<Void> proceed = new CompletableFuture<>();

  @BeforeEach
  void captureLog() {
    LOGGER.setFilter(record -> !logged.add(record));
  }

  @AfterEach
  void tidyUp() {
    proceed.complete(null);
    pool.shutdownNow();
    LOGGER.setFilter(null);
    assertThat(Thread.interrupted()).as("a stray interrupt").isFalse();
  }

  TaskGroup listenTo(TaskGroup group) {
    group.onTaskEnd(task -> ended.add(task.name() + " " + task.outcome()));
    return group;
  }

  void runPaused() {
    while (!paused.isEmpty()) {
      paused.remove().run();
    }
  }

  Object throwBoom() throws Exception {
    throw boom;
  }

  Object blockUntilInterrupted() throws InterruptedException {
    started.complete(null);
    new CountDownLatch(1).await();
    throw new AssertionError();
  }

  /** Returns what a future failed with, without the wrapping that newer JDKs add. */
  static Throwable exceptionOf(CompletableFuture<?> future) {
    return future.handle((result, failure) -> failure).join();
  }
}
