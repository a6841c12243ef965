package dev.waitgroup.checks;

import dev.waitgroup.EndedTask.Outcome;
import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import dev.waitgroup.WaitGroup;
import dev.waitgroup.reactor.TaskGroups;
import dev.waitgroup.reactor.WaitGroups;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.reactivestreams.Subscription;
import reactor.core.CorePublisher;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * A tracked subscription: its source, its subscriber, its group and its turn against each other.
 */
class TrackLincheckTest {
  private static final String RACES =
      """
      complete-against-cancel: plainCount; subscribe | complete | cancel
      error-against-stop: subscribe | error | cancelGroup
      next-against-stop: subscribe | next | cancelGroup
      next-beside-a-held-call: plainCount; subscribe | request; cancel | next
      held-complete-against-stop: empty; subscribe | request | cancelGroup
      held-next-against-cancel: plainCount; synchronous; subscribe | request | cancel
      late-source-against-stop: late; subscribe | connect | cancelGroup
      subscribe-against-turn: limit | subscribe | freeSlot
      turn-against-cancel: limit; synchronous; subscribe; request | freeSlot | cancel

      complete-against-stop: subscribe | complete | cancelGroup
      error-against-cancel: subscribe | error | cancel
      cancel-against-stop: subscribe | cancel | cancelGroup
      value-against-stop: mono; subscribe | next | cancelGroup
      held-next-against-stop: synchronous; subscribe | request | cancelGroup
      next-after-a-held-call: plainCount; subscribe | request; next | cancel
      subscribe-against-stop: task | subscribe | cancelGroup
      request-against-turn: limit; subscribe | request | freeSlot
      turn-against-stop: limit; synchronous; subscribe; request | freeSlot | cancelGroup
      """;

  @Test
  @Tag("model")
  void signalsAreSerialAndTheCountOutlastsThem() {
    Races.check(Subject.class, RACES);
  }

  public static final class Subject extends RaceSubject {
    private final TaskGroup tasks = TaskGroup.failFast();
    private final Exception boom = new Exception("boom");
    private final Source source = new Source();
    private final Witness witness = new Witness(this, this::isCounted);
    private TaskGroup view = tasks;
    private WaitGroup group;
    private Task blocker;
    private Outcome outcome;
    private boolean mono;
    private boolean synchronous;
    private boolean empty;
    private boolean late;
    private boolean stopReturned;
    private int requested;

    public Subject() {
      tasks.onTaskEnd(
          ended -> {
            if (ended.name().equals("task")) {
              expect(outcome == null, "a task ends once");
              expect(!source.isLive(), "the source is cancelled before the count drops");
              outcome = ended.outcome();
            }
          });
    }

    /** The default: the subscription is a task. */
    public void task() {}

    public void plainCount() {
      group = new WaitGroup();
    }

    public void mono() {
      mono = true;
    }

    /** The source emits inside {@code request}. */
    public void synchronous() {
      synchronous = true;
    }

    /** The source completes inside {@code request}. */
    public void empty() {
      empty = true;
    }

    /** The source calls {@code onSubscribe} only at {@link #connect}. */
    public void late() {
      late = true;
    }

    public void limit() {
      view = tasks.limitedTo(1);
      blocker = view.enter("blocker");
    }

    public void freeSlot() {
      Task leaving = blocker;
      blocker = null;
      leaving.close();
    }

    public void subscribe() {
      CorePublisher<Integer> tracked;
      if (group != null) {
        tracked = WaitGroups.track(group, source);
      } else if (mono) {
        tracked = TaskGroups.track(view, "task", Mono.fromDirect(source));
      } else {
        tracked = TaskGroups.track(view, "task", source);
      }
      tracked.subscribe(witness);
    }

    public void connect() {
      source.subscriber.onSubscribe(source);
      source.connected = true;
    }

    public void next() {
      source.emitted++;
      source.subscriber.onNext(1);
    }

    public void complete() {
      source.completed = true;
      source.subscriber.onComplete();
    }

    public void error() {
      source.failed = true;
      source.subscriber.onError(boom);
    }

    public void request() {
      requested++;
      witness.subscription.request(1);
    }

    public void cancel() {
      witness.cancel();
      stopReturned = true;
    }

    public void cancelGroup() {
      tasks.cancel();
      stopReturned = true;
    }

    private boolean isCounted() {
      // A refusal is signalled without a count.
      return group != null ? group.count() == 1 : outcome == null || outcome == Outcome.REFUSED;
    }

    @Override
    protected void expectAtTheEnd() {
      if (!stopReturned && !source.completed) {
        expect(source.connected, "the source gets its turn");
        expect(source.demand == requested, "all demand reaches the source");
        if (source.connected) {
          complete();
        }
      }
      expect(tasks.count() == 0 && (group == null || group.count() == 0), "the count drops");
      expect(!source.isLive(), "the source is cancelled");
      expect(witness.terminated || witness.cancelled, "the subscriber hears of the end");
      expect(source.emitted == witness.received + witness.discarded, "no element is lost");
      int heard = (witness.error == boom ? 1 : 0) + witness.dropped;
      expect(heard == (source.failed ? 1 : 0), "an error is heard once");
      boolean hasValue = mono && witness.received > 0;
      expect(!hasValue || witness.error == null, "no error follows a Mono's value");
      expect(!witness.completed() || source.completed || hasValue, "only whole work completes");
      expect(outcome != Outcome.SUCCEEDED || witness.completed(), "only whole work succeeds");
      expect(witness.error != boom || tasks.failure() != null, "an error fails the group");
      if (view != tasks && !tasks.isCancelled()) {
        expect(view.tryEnter("a") != null && view.tryEnter("b") == null, "one slot is left");
      }
    }

    private final class Source extends Flux<Integer> implements Subscription {
      CoreSubscriber<? super Integer> subscriber;
      boolean connected;
      boolean cancelled;
      boolean completed;
      boolean failed;
      int emitted;
      long demand;

      boolean isLive() {
        return connected && !cancelled && !completed && !failed;
      }

      @Override
      public void subscribe(CoreSubscriber<? super Integer> actual) {
        expect(subscriber == null, "the source is subscribed once");
        expect(blocker == null, "the source waits for its turn");
        subscriber = actual;
        if (!late) {
          connect();
        }
        expect(isCounted(), "the source is subscribed while it counts");
      }

      @Override
      public void request(long more) {
        demand += more;
        if (empty) {
          complete();
        } else if (synchronous) {
          boolean stoppedBefore = stopReturned;
          int received = witness.received;
          next();
          expect(!stoppedBefore || witness.received == received, "no element follows a cancel");
          expect(!stopReturned || cancelled, "a cancel reaches a source that is at work");
          expect(isCounted(), "a synchronous source counts while it works");
        }
      }

      @Override
      public void cancel() {
        cancelled = true;
      }
    }
  }
}
