package dev.waitgroup.checks;

import dev.waitgroup.Task;
import dev.waitgroup.TaskFailedException;
import dev.waitgroup.TaskGroup;
import dev.waitgroup.reactor.TaskGroups;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.logging.Logger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;

/** The end of a scope's body against the scope's stop, and against its last task. */
class MonoScopeLincheckTest {
  private static final String RACES =
      """
      value-against-stop: subscribe | succeed | cancelGroup
      subscribe-against-stop: synchronous | subscribe | cancelGroup

      value-against-dispose: subscribe | succeed | dispose
      error-against-stop: subscribe | fail | cancelGroup
      value-against-the-last-task: withTask; subscribe | succeed | closeTask
      failure-against-dispose: withTask; subscribe | failTask | dispose
      """;

  private static final AtomicReference<Throwable> LOGGED = new AtomicReference<>();

  @Test
  @Tag("model")
  void scopeEndsOnceAndLastAndLosesNothing() {
    Logger log = Logger.getLogger(TaskGroup.class.getName());
    log.setFilter(
        entry -> {
          LOGGED.set(entry.getThrown());
          return false;
        });
    try {
      Races.check(Subject.class, RACES);
    } finally {
      log.setFilter(null);
    }
  }

  public static final class Subject extends RaceSubject {
    private final Exception boom = new Exception("boom");
    private final Body body = new Body();
    private final Witness witness = new Witness(this, this::isQuiet);
    private TaskGroup tasks;
    private Task task;
    private boolean withTask;
    private boolean synchronous;
    private boolean subscribing;
    private boolean stopReturned;
    private boolean succeeded;
    private boolean failed;

    public void withTask() {
      withTask = true;
    }

    /** The body does its work inside {@code request}. */
    public void synchronous() {
      synchronous = true;
    }

    public void subscribe() {
      TaskGroups.scope(this::makeBody).subscribe(witness);
      witness.subscription.request(1);
    }

    public void succeed() {
      succeeded = true;
      body.subscriber.onNext(1);
      body.subscriber.onComplete();
    }

    public void fail() {
      failed = true;
      body.subscriber.onError(boom);
    }

    public void closeTask() {
      task.close();
    }

    public void failTask() {
      failed = true;
      task.fail(boom);
    }

    public void dispose() {
      witness.cancel();
    }

    public void cancelGroup() {
      if (tasks != null) {
        tasks.cancel();
        stopReturned = true;
      }
    }

    private Mono<Integer> makeBody(TaskGroup group) {
      subscribing = true;
      task = withTask ? group.enter("task") : null;
      tasks = group;
      return body;
    }

    private boolean isQuiet() {
      return !subscribing && tasks.count() == 0;
    }

    @Override
    protected void expectAtTheEnd() {
      expect(witness.terminated || witness.cancelled, "the subscriber hears of the end");
      expect(tasks.isShutdown(), "the group refuses work after the end");
      expect(succeeded || failed || body.cancelled, "the body is cancelled");
      // Reactor's own MonoSubscriber may discard a value twice when a cancel races it.
      expect(!succeeded || witness.received + witness.discarded > 0, "no value is lost");
      expect(!witness.completed() || witness.received == 1, "success comes with the value");
      boolean heard =
          carriesBoom(witness.error) || carriesBoom(LOGGED.get()) || witness.dropped > 0;
      expect(!failed || heard, "a failure is heard");
    }

    private boolean carriesBoom(Throwable error) {
      return error != null
          && (error == boom
              || (error instanceof TaskFailedException && error.getCause() == boom)
              || List.of(error.getSuppressed()).contains(boom));
    }

    private final class Body extends Mono<Integer> implements Subscription {
      CoreSubscriber<? super Integer> subscriber;
      boolean cancelled;

      @Override
      public void subscribe(CoreSubscriber<? super Integer> actual) {
        subscriber = actual;
        actual.onSubscribe(this);
        subscribing = false;
      }

      @Override
      public void request(long demand) {
        if (synchronous) {
          expect(!stopReturned || cancelled, "a cancel reaches a body that is at work");
          succeed();
        }
      }

      @Override
      public void cancel() {
        cancelled = true;
      }
    }
  }
}
