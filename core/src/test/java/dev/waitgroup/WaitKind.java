package dev.waitgroup;

import static dev.waitgroup.support.Threads.parked;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** Each of the core's ways to wait, seen as a future. */
enum WaitKind {
  BLOCKING,
  TIMED,
  UNINTERRUPTIBLE,
  CALLBACK,
  FUTURE;

  /** Returns once the wait is enrolled or over. */
  CompletableFuture<Void> start(WaitGroup group) {
    return switch (this) {
      case BLOCKING -> parked(group::awaitBlocking).ended();
      case TIMED ->
          parked(() -> assertThat(group.awaitBlocking(Duration.ofDays(1))).isTrue()).ended();
      case UNINTERRUPTIBLE -> parked(group::awaitUninterruptibly).ended();
      case FUTURE -> group.toCompletableFuture();
      case CALLBACK -> {
        CompletableFuture<Void> ran = new CompletableFuture<>();
        group.onZero(() -> assertThat(ran.complete(null)).isTrue());
        yield ran;
      }
    };
  }

  CompletableFuture<Void> start(TaskGroup tasks) {
    return switch (this) {
      case BLOCKING -> parked(tasks::awaitBlocking).ended();
      case TIMED ->
          parked(() -> assertThat(tasks.awaitBlocking(Duration.ofDays(1))).isTrue()).ended();
      case UNINTERRUPTIBLE -> parked(tasks::awaitUninterruptibly).ended();
      case FUTURE -> tasks.toCompletableFuture();
      case CALLBACK -> {
        CompletableFuture<TaskFailedException> ran = new CompletableFuture<>();
        tasks.onZero(() -> ran.complete(tasks.failure()));
        yield ran.thenAccept(
            failure -> {
              if (failure != null) {
                throw failure;
              }
            });
      }
    };
  }
}
