package dev.waitgroup;

import static dev.waitgroup.support.Scenarios.check;

import dev.waitgroup.support.Races;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Closing, failing and being cancelled, against one another and against the waits. */
public class EndingLincheckTest extends Races {
  private final Exception boom = new Exception("boom");
  private final Exception bang = new Exception("bang");
  private final TaskGroup tasks = TaskGroup.failFast();
  private final AtomicInteger ran = new AtomicInteger();
  private Throwable heard;
  private Task entered;

  @Test
  @Tag("model")
  void everyRaceIsSafe() throws Exception {
    explore(60, /* lockFree= */ true);
  }

  @Race
  public void cancelActionRunsOnceWhicheverComesFirst() {
    Task task = tasks.enter("task");
    race(tasks::cancel, () -> task.onCancel(ran::incrementAndGet));
    then(() -> check(ran.get() == 1));
  }

  @Race
  public void failureThatRacesTheLastCloseIsSeenByTheWait() {
    Task failing = tasks.enter("failing");
    Task other = tasks.enter("other");
    race(
        () -> failing.fail(boom),
        () -> {
          other.close();
          tasks.onZero(() -> heard = tasks.failure());
        });
    then(() -> check(heard != null));
  }

  @Race
  public void taskClosedFromTwoThreadsCountsOnce() {
    Task task = tasks.enter("task");
    race(task::close, task::close);
    then(() -> check(tasks.count() == 0));
  }

  @Race
  public void admissionAgainstCancel() {
    Driver driver = new Driver();
    race(
        () -> {
          try {
            driver.admit(tasks, "task");
          } catch (RejectedExecutionException refusal) {
            heard = refusal;
          }
        },
        tasks::cancel);
    then(() -> check(ran.get() == tasks.count() && tasks.count() == (heard == null ? 1 : 0)));
  }

  @Race
  public void failAgainstClose() {
    TaskGroup service = TaskGroup.create(failure -> ran.incrementAndGet());
    Task task = service.enter("task");
    race(() -> task.fail(boom), task::close);
    then(() -> check(ran.get() == 1 && service.count() == 0));
  }

  /** The report may come too late, but not between the two. */
  @Race
  public void reportAgainstEnd() {
    Driver driver = new Driver();
    driver.admit(tasks, "task");
    boolean[] cancelledAtZero = new boolean[1];
    tasks.onZero(
        () -> {
          heard = tasks.failure();
          cancelledAtZero[0] = tasks.isCancelled();
        });
    race(() -> driver.report(boom, false, () -> {}), driver::end);
    then(
        () -> {
          boolean failed = tasks.failure() != null;
          check((heard != null) == failed && cancelledAtZero[0] == failed);
          check(tasks.count() == 0 && tasks.running().isEmpty());
        });
  }

  @Race
  public void failureAgainstFailure() {
    Failures failures = new Failures(this);
    race(() -> failures.record("a", boom), () -> failures.record("b", bang));
    then(() -> check(failures.toException().getSuppressed().length == 1));
  }

  @Race
  public void refusalHasTheFailureAsItsCause() {
    Task failing = tasks.enter("failing");
    race(
        () -> failing.fail(boom),
        () -> {
          try {
            tasks.enter("late");
          } catch (RejectedExecutionException refusal) {
            heard = refusal;
          }
        });
    then(() -> check(heard == null || heard.getCause() == boom));
  }

  @Race
  public void reasonForCancellingNeverChanges() {
    Task failing = tasks.enter("failing");
    race(
        tasks::cancel,
        () -> {
          failing.fail(boom);
          heard = Insides.of(tasks).causeOfCancellation();
        });
    then(() -> check(heard == Insides.of(tasks).causeOfCancellation()));
  }

  @Race
  public void waitThrowsOnlyWhenNoTaskIsLeft() {
    Task last = tasks.enter("last of its round");
    CompletableFuture<Void> wait = tasks.toCompletableFuture();
    race(
        last::close,
        () -> {
          entered = tasks.enter("open");
          tasks.enter("failing").fail(boom);
        });
    then(
        () -> {
          check(!wait.isCompletedExceptionally());
          entered.close();
          check(wait.isDone() && tasks.toCompletableFuture().isCompletedExceptionally());
        });
  }

  @Race
  public void scopeEndAgainstATaskThatFails() {
    Scope scope = new Scope();
    race(
        () -> scope.whenEnded(this::ended),
        () -> {
          entered = scope.tasks().tryEnter("late");
          if (entered != null) {
            entered.fail(boom);
          }
        });
    then(
        () ->
            check(ran.get() == 1 && (entered == null ? heard == null : heard.getCause() == boom)));
  }

  @Race
  public void scopeEndAgainstAbort() {
    Scope scope = new Scope();
    race(() -> scope.whenEnded(this::ended), () -> scope.abort(boom));
    then(() -> check(ran.get() == 1 && !(heard instanceof CancellationException)));
  }

  @Race
  public void scopeEndAgainstALaterAbort() {
    Scope scope = new Scope();
    Exception answer = new InterruptedException();
    scope.abort(boom);
    race(() -> scope.whenEnded(this::ended), () -> scope.abort(answer));
    then(() -> check(heard == boom));
  }

  @Race
  public void abortAgainstAbort() {
    Scope scope = new Scope();
    race(() -> scope.abort(boom), () -> scope.abort(bang));
    then(
        () -> {
          scope.whenEnded(this::ended);
          check(heard.getSuppressed().length == 1);
        });
  }

  @Race
  public void listenerAgainstListener() {
    Runnable listen = () -> tasks.onTaskEnd(task -> ran.incrementAndGet());
    race(listen, listen);
    then(
        () -> {
          tasks.enter("task").close();
          check(ran.get() == 2);
        });
  }

  private void ended(Throwable verdict) {
    heard = verdict;
    ran.incrementAndGet();
  }

  private final class Driver extends TaskDriver {
    @Override
    protected void start() {}

    @Override
    protected void stop() {
      ran.incrementAndGet();
    }
  }

  static final class Scope extends ScopeDriver {
    @Override
    protected void stopBody() {}
  }
}
