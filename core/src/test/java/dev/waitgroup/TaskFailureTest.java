package dev.waitgroup;

import static dev.waitgroup.support.Threads.uncaughtDuring;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.nio.channels.ClosedByInterruptException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Where failures go, in both kinds of task group. */
class TaskFailureTest {
  private final List<TaskFailedException> heard = new CopyOnWriteArrayList<>();
  private final TaskGroup service = TaskGroup.create(heard::add);
  private final TaskGroup failFast = TaskGroup.failFast();
  private final Exception boom = new IOException("boom");

  @Test
  void failureSurfacesAtOnceThoughASiblingNeverEndsAndNobodyWaits() {
    Task sibling = service.enter("stuck");
    service.enter("entered").fail(boom);
    var submitted =
        service.submit(
            "submitted",
            Runnable::run,
            () -> {
              throw boom;
            });
    assertThat(heard)
        .extracting(TaskFailedException::taskName)
        .containsExactly("entered", "submitted");
    assertThat(heard).allMatch(failure -> failure.getCause() == boom);
    assertThatThrownBy(submitted::join).cause().isSameAs(boom);
    assertThat(sibling.isCancelled()).isFalse();
    sibling.close();
    assertThat(service.toCompletableFuture()).isCompleted();
    assertThat(service.isFailFast()).isFalse();
  }

  @Test
  void defaultHandlerLogs() {
    Logger logger = Logger.getLogger("dev.waitgroup.TaskGroup");
    List<LogRecord> records = new ArrayList<>();
    logger.setFilter(record -> !records.add(record));
    try {
      TaskGroup.create().enter("upload").fail(boom);
    } finally {
      logger.setFilter(null);
    }
    assertThat(records).extracting(LogRecord::getMessage).containsExactly("task 'upload' failed");
    assertThat(records.get(0).getThrown()).hasCause(boom);
  }

  @Test
  void throwingHandlerStrandsNobody() {
    Error error = new Error("handler");
    TaskGroup tasks =
        TaskGroup.create(
            failure -> {
              throw error;
            });
    assertThat(uncaughtDuring(() -> tasks.enter("task").fail(boom))).containsExactly(error);
    assertThat(tasks.count()).isZero();
  }

  @Test
  void failureAfterCloseIsHeardAndCountsNothing() {
    service.enter("other");
    Task task = service.enter("task");
    task.close();
    task.fail(boom);
    task.fail(new CancellationException());
    assertThat(heard).extracting(Throwable::getCause).containsExactly(boom);
    assertThat(service.count()).isOne();
  }

  @ParameterizedTest
  @EnumSource
  void failFastWaitsOutlastTheCleanUpAndThenThrow(WaitKind kind) throws Exception {
    Task sibling = failFast.enter("sibling");
    var wait = kind.start(failFast);
    failFast.enter("broken").fail(boom);
    assertThat(sibling.isCancelled()).isTrue();
    assertThat(wait).isNotDone();
    assertThat(failFast.awaitBlocking(Duration.ZERO)).isFalse();
    sibling.close();
    for (var ended : List.of(wait, kind.start(failFast))) {
      assertThatThrownBy(ended::join)
          .cause()
          .isInstanceOf(TaskFailedException.class)
          .hasMessage("task 'broken' failed")
          .cause()
          .isSameAs(boom);
    }
    assertThat(failFast.isFailFast()).isTrue();
  }

  @Test
  void failureOfTheLastTaskIsRecordedBeforeAnyWaitEnds() {
    Task task = failFast.enter("last");
    var wait = failFast.toCompletableFuture();
    task.fail(boom);
    assertThat(wait).isCompletedExceptionally();
  }

  @Test
  void sixteenLaterFailuresAreSuppressedAndARepeatIsNot() {
    var tasks = IntStream.range(0, 100).mapToObj(i -> failFast.enter("t" + i)).toList();
    tasks.get(0).fail(boom);
    tasks.get(1).fail(boom);
    tasks.stream().skip(2).forEach(task -> task.fail(new IOException("later")));
    assertThat(failFast.failure()).hasCause(boom);
    assertThat(failFast.failure().getSuppressed()).hasSize(16).doesNotContain(boom);
  }

  static Stream<Throwable> interruptions() {
    return Stream.of(
        new InterruptedException(),
        new InterruptedIOException(),
        new ClosedByInterruptException(),
        new RuntimeException(new InterruptedException()),
        new RuntimeException(new CancellationException()));
  }

  @ParameterizedTest
  @MethodSource("interruptions")
  void interruptionIsAFailureOnlyIfNobodyAskedForIt(Throwable interruption) {
    service.enter("unasked").fail(interruption);
    Task asked = service.enter("asked");
    service.cancel();
    asked.fail(interruption);
    assertThat(heard).extracting(TaskFailedException::taskName).containsExactly("unasked");
  }

  @Test
  void cancellationIsNoFailure() {
    Logger logger = Logger.getLogger("dev.waitgroup.TaskGroup");
    // Each is a warning, which EndingTest checks.
    logger.setFilter(record -> false);
    try {
      failFast.enter("bare").fail(new CancellationException());
      failFast.enter("wrapped").fail(new CompletionException(new CancellationException()));
    } finally {
      logger.setFilter(null);
    }
    failFast.cancel();
    assertThat(failFast.toCompletableFuture()).isCompleted();
  }

  @Test
  void timeOutsAndCircularCausesAreFailuresEvenAfterCancel() {
    Exception circular = new Exception();
    circular.initCause(new Exception(circular));
    Task first = service.enter("circular");
    Task second = service.enter("timed out");
    service.cancel();
    first.fail(circular);
    second.fail(new SocketTimeoutException());
    assertThat(heard).hasSize(2);
  }
}
