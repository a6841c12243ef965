package dev.waitgroup;

import static dev.waitgroup.support.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.tuple;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.nio.channels.FileLockInterruptionException;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Rules 1 to 4: what counts as an answer, who hears of what, and what a failure carries along. */
class EndingTest extends Fixture {
  @Test
  @EnabledForJreRange(min = JRE.JAVA_21)
  void cancellingASocketReadOnAVirtualThreadCancelsOnlyThatTask() throws Exception {
    var virtual =
        (Executor) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        var socket = new Socket(server.getInetAddress(), server.getLocalPort())) {
      Task sibling = failFast.enter("sibling");
      CompletableFuture<Thread> reader = new CompletableFuture<>();
      var read =
          failFast.submit(
              "read",
              virtual,
              () -> {
                reader.complete(Thread.currentThread());
                return socket.getInputStream().read();
              });
      until(() -> reader.join().getState() == Thread.State.WAITING);
      read.cancel(true);
      until(() -> failFast.count() == 1);
      assertThat(sibling.isCancelled()).isFalse();
      assertThat(exceptionOf(read).getSuppressed())
          .hasExactlyElementsOfTypes(SocketException.class);
    }
  }

  static Stream<Throwable> answers() {
    return Stream.of(
        new UncheckedIOException(new SocketException("Closed by interrupt")),
        new FileLockInterruptionException(),
        new ExecutionException(new CancellationException()),
        new IllegalStateException("outer", new CompletionException(new InterruptedException())));
  }

  @ParameterizedTest
  @MethodSource("answers")
  void answerInAnyWrappingIsACancellationAndStaysReachable(Exception answer) {
    var future = listenTo(tasks).submit("task", Runnable::run, () -> cancelAndThrow(answer));
    assertThat(future).isCancelled();
    assertThat(exceptionOf(future)).hasNoCause().hasMessage("the group was cancelled");
    assertThat(exceptionOf(future).getSuppressed()).containsExactly(answer);
    assertThat(ended).containsExactly("task CANCELLED");
    assertThat(heard).isEmpty();
    assertThat(logged).isEmpty();
  }

  static Stream<Throwable> noAnswers() {
    TaskGroup other = TaskGroup.create();
    other.cancel();
    return Stream.of(
        new SocketException("Connection reset"),
        new RejectedExecutionException("an executor's"),
        catchThrowable(() -> other.enter("another group's")));
  }

  @ParameterizedTest
  @MethodSource("noAnswers")
  void anythingElseIsAFailureEvenAfterCancel(Exception thrown) {
    var future = tasks.submit("task", Runnable::run, () -> cancelAndThrow(thrown));
    assertThat(exceptionOf(future)).isSameAs(thrown);
    assertThat(heard).extracting(Throwable::getCause).containsExactly(thrown);
  }

  @Test
  void refusalOfAFurtherTaskAfterCancelIsACancellation() {
    var future =
        failFast.submit(
            "task",
            Runnable::run,
            () -> {
              failFast.cancel();
              return failFast.submit("further", pool, () -> 1);
            });
    assertThat(future).isCancelled();
    assertThat(failFast.failure()).isNull();
  }

  @Test
  void refusalAfterAMereShutdownIsAFailure() {
    tasks.submit("task", paused::add, () -> tasks.enter("further"));
    tasks.shutdown();
    runPaused();
    assertThat(heard)
        .singleElement()
        .extracting(Throwable::getCause)
        .isInstanceOf(RejectedExecutionException.class);
  }

  @Test
  void errorFromCloseReachesTheHandlerAndLeavesTheOutcomeAlone() throws Exception {
    var future =
        listenTo(tasks)
            .submit(
                "task",
                pool,
                () -> {
                  try (AutoCloseable resource = this::throwBoom) {
                    return blockUntilInterrupted();
                  }
                });
    started.join();
    future.cancel(true);
    tasks.awaitBlocking();
    assertThat(heard).extracting(Throwable::getCause).containsExactly(boom);
    assertThat(ended).containsExactly("task CANCELLED");
    assertThat(exceptionOf(future)).hasMessage("the task was cancelled");
    assertThat(exceptionOf(future).getSuppressed())
        .hasExactlyElementsOfTypes(InterruptedException.class);
  }

  @Test
  void cleanUpErrorInAFailFastGroupIsLoggedOnceAndMarkersAreNot() {
    Exception answer = new InterruptedException();
    answer.addSuppressed(boom);
    answer.addSuppressed(new CancellationException());
    answer.addSuppressed(new Exception("#block terminated with an error"));
    List<Task> sharing = List.of(failFast.enter("a"), failFast.enter("b"));
    failFast.cancel();
    sharing.forEach(task -> task.fail(new RuntimeException(answer)));
    assertThat(logged).extracting(record -> record.getThrown().getCause()).containsExactly(boom);
    assertThat(failFast.failure()).isNull();
  }

  @Test
  void whatTheFirstFailureSuppressedIsNoCleanUpErrorOfItsSiblings() {
    boom.addSuppressed(new IOException("its own"));
    var sibling = failFast.submit("sibling", paused::add, () -> 1);
    Task joining = failFast.enter("joining");
    failFast.enter("broken").fail(boom);
    joining.fail(exceptionOf(sibling));
    assertThat(logged).isEmpty();
  }

  @Test
  void cancellationThatNobodyAskedForIsAWarningThatNamesTheTask() {
    Exception unasked = new CancellationException("someone else's");
    Task task = listenTo(failFast).enter("joiner");
    task.fail(unasked);
    task.fail(new CancellationException("after the end"));
    assertThat(ended).containsExactly("joiner CANCELLED");
    assertThat(failFast.isCancelled()).isFalse();
    assertThat(logged)
        .extracting(LogRecord::getLevel, LogRecord::getMessage, LogRecord::getThrown)
        .containsExactly(
            tuple(
                Level.WARNING,
                "task 'joiner' ended with a cancellation that nobody asked for",
                unasked));
  }

  @Test
  void eachRefusalAndCancellationHasTheFirstFailureAsItsCause() {
    var sibling = failFast.submit("sibling", paused::add, () -> 1);
    failFast.submit("broken", Runnable::run, this::throwBoom);
    assertThat(exceptionOf(sibling)).isInstanceOf(CancellationException.class).hasCause(boom);
    assertThatThrownBy(() -> failFast.submit("next", pool, () -> 1))
        .isInstanceOf(RejectedExecutionException.class)
        .hasMessage("task 'next' refused: the group was cancelled because task 'broken' failed")
        .hasCause(boom);
  }

  @Test
  void failureAfterACancelOnRequestCausedNothing() {
    Task task = failFast.enter("task");
    failFast.cancel();
    task.fail(boom);
    assertThatThrownBy(() -> failFast.enter("next")).hasNoCause();
    assertThat(failFast.failure()).hasCause(boom);
  }

  @Test
  void failureIsRecordedBeforeItsFutureHearsAndIsReportedOnce() {
    var broken = failFast.submit("broken", paused::add, this::throwBoom);
    var seen = broken.handle((result, failure) -> failFast.failure());
    List<Task> joiners = List.of(failFast.enter("a"), failFast.enter("b"), failFast.enter("c"));
    Task other = failFast.enter("other");
    runPaused();
    joiners.get(0).fail(new CompletionException(boom));
    joiners.get(1).fail(failFast.failure());
    joiners.get(2).fail(new IOException("boom", boom));
    Exception different = new IOException("rollback failed", boom);
    other.fail(different);
    assertThat(seen.join()).hasCause(boom);
    assertThat(failFast.failure().getSuppressed()).containsExactly(different);
    assertThat(logged).isEmpty();
  }

  @Test
  void failureOfALaterRoundIsNotThrownWhileATaskIsOpen() {
    Task first = failFast.enter("first");
    var wait = failFast.toCompletableFuture();
    failFast.onZero(
        () -> {
          assertThat(wait).isNotDone();
          failFast.enter("open");
          failFast.enter("broken").fail(boom);
        });
    first.close();
    assertThat(failFast.count()).isOne();
    assertThat(wait).isCompleted();
  }

  @Test
  void taskIsListedWhileItsHandlerRuns() {
    TaskGroup[] group = new TaskGroup[1];
    group[0] =
        TaskGroup.create(
            failure -> events.add(group[0].count() + " " + group[0].running().get(0).name()));
    group[0].enter("failing").fail(boom);
    assertThat(events).containsExactly("1 failing");
    assertThat(group[0].running()).isEmpty();
  }

  @Test
  void lineBreakInANameForgesNoLine() {
    String name = "a\nb\r\u2028c";
    String shown = "a\\nb\\u000d\\u2028c";
    tasks.onTaskEnd(task -> events.add(task.toString()));
    Task task = tasks.enter(name);
    assertThat(tasks.running().get(0).toString()).startsWith(shown + " (");
    task.fail(boom);
    tasks.shutdown();
    assertThat(heard.get(0)).hasMessage("task '" + shown + "' failed");
    assertThat(heard.get(0).taskName()).isEqualTo(name);
    assertThat(events.get(0)).startsWith(shown + " FAILED (");
    assertThatThrownBy(() -> tasks.enter(name)).hasMessageContaining(shown);
  }

  private Object cancelAndThrow(Exception thrown) throws Exception {
    tasks.cancel();
    // As a blocking call does, whatever it throws.
    Thread.interrupted();
    throw thrown;
  }
}
