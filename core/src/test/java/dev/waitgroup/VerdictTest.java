package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.logging.LogRecord;
import org.junit.jupiter.api.Test;

/** What a scope throws when a cancellation reaches it ahead of a failure. */
class VerdictTest extends Fixture {
  private final ScopeDriver scope = newScope();
  private final Exception later = new IOException("later");
  private final Exception closeError = new IOException("close");

  @Test
  void cancellationGivesWayToItsOwnCauseAndKeepsWhatWasAttached() {
    CancellationException echo = echoOf(boom);
    List.of(echo, later, boom).forEach(scope::abort);
    echo.addSuppressed(closeError);
    assertThat(verdictOf(scope)).isSameAs(boom).hasNoCause();
    assertThat(boom.getSuppressed()).containsExactly(later, closeError);
    assertThat(logged).isEmpty();
  }

  @Test
  void taskThatMetAnEchoGivesWayTooButOtherTasksFailuresStay() {
    Task sender = scope.tasks().enter("sender");
    Task other = scope.tasks().enter("other");
    CancellationException echo = new CancellationException("echo");
    echo.initCause(boom).addSuppressed(closeError);
    sender.fail(echo);
    other.fail(later);
    scope.abort(boom);
    assertThat(verdictOf(scope)).isSameAs(boom);
    assertThat(boom.getSuppressed()).containsExactly(later, closeError);
  }

  @Test
  void failureThatWrapsACancellationIsNotTakenForAnAnswerToItsOwnEcho() {
    Exception timedOut = new IOException("timed out", new CancellationException());
    List.of(echoOf(timedOut), timedOut).forEach(scope::abort);
    assertThat(verdictOf(scope)).isSameAs(timedOut).hasNoSuppressedExceptions();
  }

  @Test
  void cancellationStandsBeforeAFailureThatIsNotItsCause() {
    CancellationException stop = echoOf(later);
    List.of(stop, boom).forEach(scope::abort);
    assertThat(verdictOf(scope)).isSameAs(stop);
    assertThat(stop.getSuppressed()).containsExactly(boom);
  }

  @Test
  void tentativeCancellationStopsTheGroupAndGivesWayToAnyFailure() {
    Task task = scope.tasks().enter("task");
    scope.abortTentatively(new CancellationException());
    assertThat(task.isCancelled()).isTrue();
    task.fail(boom);
    assertThat(verdictOf(scope)).hasMessage("task 'task' failed").hasNoSuppressedExceptions();
  }

  @Test
  void tentativeCancellationStandsBeforeAnswersAndTheirCleanUp() {
    CancellationException stop = new CancellationException();
    Exception answer = new CancellationException();
    answer.addSuppressed(closeError);
    scope.abortTentatively(stop);
    List.of(answer, answer, catchThrowable(() -> scope.tasks().enter("late")))
        .forEach(scope::abort);
    assertThat(verdictOf(scope)).isSameAs(stop);
    assertThat(stop.getSuppressed()).containsExactly(closeError);
  }

  @Test
  void tentativeCancellationAfterTheGroupsOwnChangesNothing() {
    scope.tasks().cancel();
    scope.abortTentatively(new CancellationException());
    scope.abort(boom);
    assertThat(verdictOf(scope)).hasMessage("the group was cancelled");
  }

  @Test
  void scopesThatShareACancellationLogEachErrorOnce() {
    CancellationException shared = new CancellationException();
    for (Exception error : List.of(boom, later)) {
      ScopeDriver sibling = newScope();
      shared.addSuppressed(error);
      List.of(shared, echoOf(shared)).forEach(sibling::abort);
      assertThat(verdictOf(sibling)).isSameAs(shared);
    }
    assertThat(shared.getSuppressed()).containsExactly(boom, later);
    assertThat(logged).extracting(LogRecord::getThrown).containsExactly(boom, later);
  }

  private static ScopeDriver newScope() {
    return new ScopeDriver() {
      @Override
      protected void stopBody() {}
    };
  }

  private static CancellationException echoOf(Throwable failure) {
    CancellationException echo = new CancellationException(failure.toString());
    echo.initCause(failure);
    return echo;
  }

  private static Throwable verdictOf(ScopeDriver scope) {
    CompletableFuture<Throwable> verdict = new CompletableFuture<>();
    scope.whenEnded(verdict::complete);
    return verdict.getNow(null);
  }
}
