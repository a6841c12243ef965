package dev.waitgroup;

import static dev.waitgroup.support.Threads.race;
import static dev.waitgroup.support.Threads.uncaughtDuring;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waitgroup.support.Scenarios;
import dev.waitgroup.support.Threads;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Limited views. */
class LimitTest extends Fixture {
  private final TaskGroup one = tasks.limitedTo(1);

  @Test
  void tasksAreCountedAtOnceAndStartInOrderAsSlotsFree() {
    TaskGroup two = tasks.limitedTo(2);
    var stages = Stream.of("a", "b", "c", "d").map(name -> hold(two, name)).toList();
    assertThat(tasks.running()).hasSize(4);
    assertThat(events).containsExactly("a", "b");
    stages.get(1).complete(null);
    assertThat(events).containsExactly("a", "b", "c");
    stages.get(0).complete(null);
    assertThat(events).containsExactly("a", "b", "c", "d");
  }

  @Test
  void enterCannotWaitAndSaysSo() {
    Task holder = one.enter("holder");
    assertThat(one.tryEnter("second")).isNull();
    assertThatThrownBy(() -> one.enter("second"))
        .hasMessage("task 'second' refused: no slot is free under the limit of 1");
    assertThat(tasks.count()).isOne();
    holder.close();
    one.enter("third");
    tasks.shutdown();
    assertThatThrownBy(() -> one.enter("late")).hasMessageEndingWith("the group is shut down");
  }

  @Test
  void pastTheBoundComesARefusalThatNamesIt() {
    TaskGroup bounded = tasks.limitedTo(1, 2);
    Task holder = bounded.enter("holder");
    assertThat(bounded.tryEnter("turned away")).isNull();
    var first = bounded.submit("first", paused::add, () -> 1);
    hold(bounded, "second");
    assertThatThrownBy(() -> hold(bounded, "third"))
        .isInstanceOf(RejectedExecutionException.class)
        .hasMessage("task 'third' refused: the bound of 2 waiting tasks is reached");
    first.cancel(true);
    hold(bounded, "fourth");
    assertThatThrownBy(() -> hold(bounded, "fifth")).hasMessageContaining("bound");
    holder.close();
    assertThat(events).containsExactly("second");
  }

  @Test
  void whoeverHearsOfAResultFindsRoomForTheNextTask() {
    TaskGroup tight = tasks.limitedTo(1, 0).limitedTo(1, 0);
    var second =
        tight
            .submit("first", paused::add, () -> 1)
            .thenCompose(first -> tight.submit("second", paused::add, () -> 2));
    runPaused();
    assertThat(second).isCompletedWithValue(2);
    hold(tight, "third");
    assertThatThrownBy(() -> hold(tight, "fourth")).hasMessageContaining("bound");
  }

  @Test
  void whoeverHearsThatAWaitingTaskTimedOutFindsRoomForTheNext() {
    TaskGroup tight = tasks.limitedTo(1, 1);
    tight.enter("holder");
    var waiting = tight.submit("waiting", pool, () -> 1);
    var retried = waiting.handle((result, failure) -> tight.submit("retry", pool, () -> 2));
    waiting.completeExceptionally(boom);
    assertThat(retried).isCompleted();
  }

  @Test
  void slotIsHeldUntilCancelledWorkHasReallyEnded() {
    CompletableFuture<?>[] self = new CompletableFuture<?>[1];
    self[0] =
        one.submit("first", paused::add, () -> self[0].cancel(true) && events.add("cleaned up"));
    hold(one, "second");
    runPaused();
    assertThat(events).containsExactly("cleaned up", "second");
  }

  @Test
  void waitingTasksSurviveShutdownAndCancelEndsThemUnstarted() {
    var first = hold(listenTo(one), "first");
    hold(one, "second");
    one.execute("third", job -> events.add("handed over"), () -> events.add("third"));
    tasks.shutdown();
    first.complete(null);
    tasks.cancel();
    assertThat(events).containsExactly("first", "second");
    assertThat(ended)
        .containsExactlyInAnyOrder("first SUCCEEDED", "second CANCELLED", "third CANCELLED");
  }

  @Test
  void slotFreedDuringACancelStartsNothing() {
    TaskGroup two = tasks.limitedTo(2);
    List<Task> holders = List.of(two.enter("a"), two.enter("b"));
    hold(two, "stage");
    two.execute("job", job -> events.add("handed over"), () -> {});
    Insides.of(tasks).markCancelled();
    holders.forEach(Task::close);
    Insides.of(tasks).spreadCancellation();
    assertThat(events).isEmpty();
    assertThat(tasks.count()).isZero();
  }

  @Test
  void waitingTasksThatLeaveAgainAndAgainCostNoSlotAndNoMemory() {
    TaskGroup bounded = tasks.limitedTo(1, 3);
    Task holder = bounded.enter("holder");
    var elder = hold(bounded, "elder");
    for (int i = 0; i < 2_000; i++) {
      bounded.submit("cancelled", pool, () -> 1).cancel(true);
      bounded.submit("timed out", pool, () -> 1).completeExceptionally(boom);
    }
    assertThat(bounded.admission.budget()).extracting("line.queue").asString().hasSizeLessThan(200);
    holder.close();
    elder.complete(null);
    assertThat(bounded.tryEnter("free")).isNotNull();
    assertThat(bounded.tryEnter("full")).isNull();
  }

  @Test
  void refusingExecutorIsUndoneAtOnceButFailsATaskThatWaited() {
    pool.shutdown();
    assertThatThrownBy(() -> listenTo(one).submit("at once", pool, () -> 1))
        .isInstanceOf(RejectedExecutionException.class);
    Task holder = one.enter("holder");
    var waited = one.submit("waited", pool, () -> 1);
    holder.close();
    assertThat(exceptionOf(waited)).isInstanceOf(RejectedExecutionException.class);
    assertThat(ended).containsExactly("at once REFUSED", "holder SUCCEEDED", "waited FAILED");
    assertThat(heard).hasSize(1);
    assertThat(one.tryEnter("free")).isNotNull();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  @Tag("long")
  void longLineDoesNotDeepenTheStack(boolean nested) throws Exception {
    TaskGroup view = nested ? one.limitedTo(2) : one;
    int line = Scenarios.DEEP ? 1_000_000 : 30_000;
    Task holder = one.enter("holder");
    AtomicInteger next = new AtomicInteger();
    IntStream.range(0, line)
        .forEach(i -> view.execute("task", Runnable::run, () -> next.compareAndSet(i, i + 1)));
    assertThat(uncaughtDuring(holder::close)).isEmpty();
    tasks.awaitBlocking();
    assertThat(next).hasValue(line);
    assertThat(tasks.count()).isZero();
  }

  @Test
  void tasksFarDownTheLineStillRunTheirActionsInline() {
    Task holder = one.enter("holder");
    AtomicInteger inline = new AtomicInteger();
    for (int i = 0; i < 40; i++) {
      int before = i;
      one.execute(
          "task",
          Runnable::run,
          () -> {
            new WaitGroup().onZero(inline::incrementAndGet);
            assertThat(inline).hasValue(before + 1);
          });
    }
    holder.close();
    assertThat(heard).isEmpty();
    assertThat(inline).hasValue(40);
  }

  @Test
  void limitOnALimitedViewObeysBoth() {
    TaskGroup outer = tasks.limitedTo(2);
    TaskGroup inner = outer.limitedTo(1);
    var a = hold(inner, "a");
    var b = hold(inner, "b");
    var c = hold(outer, "c");
    var d = hold(outer, "d");
    assertThat(events).containsExactly("a", "c");
    a.complete(null);
    assertThat(events).containsExactly("a", "c", "d");
    c.complete(null);
    assertThat(events).containsExactly("a", "c", "d", "b");
    b.complete(null);
    Task last = outer.enter("last");
    assertThat(inner.tryEnter("outer is full")).isNull();
    d.complete(null);
    last.close();
    assertThat(inner.tryEnter("both are free")).isNotNull();
  }

  @Test
  void followUpsDropTheLimitAndALimitOnThemKeepsTheSponsor() {
    Task request = one.enter("request");
    tasks.shutdown();
    hold(request.followUps(), "unlimited");
    TaskGroup limited = request.followUps().limitedTo(1);
    hold(limited, "first");
    hold(limited, "second");
    assertThat(events).containsExactly("unlimited", "first");
    assertThat(List.of(tasks.root(), one.root(), limited.root())).containsOnly(tasks);
  }

  @Test
  void limitHoldsAndIsAllThereAfterAStorm() throws Exception {
    TaskGroup three = tasks.limitedTo(3);
    AtomicInteger inside = new AtomicInteger();
    AtomicInteger most = new AtomicInteger();
    Threads.Body storm =
        () -> {
          for (int i = 0; i < 2_000; i++) {
            var future =
                three.submit(
                    "task",
                    pool,
                    () -> {
                      most.accumulateAndGet(inside.incrementAndGet(), Math::max);
                      return inside.decrementAndGet();
                    });
            if (i % 3 == 0) {
              future.cancel(true);
            }
          }
        };
    race(storm, storm, storm);
    assertThat(tasks.awaitBlocking(LONG)).isTrue();
    assertThat(most).hasValueBetween(1, 3);
    assertThat(
            Stream.generate(() -> three.tryEnter("probe")).takeWhile(task -> task != null).limit(9))
        .hasSize(3);
  }

  @Test
  void badBoundsAreRefused() {
    assertThatIllegalArgumentException().isThrownBy(() -> tasks.limitedTo(0));
    assertThatIllegalArgumentException().isThrownBy(() -> tasks.limitedTo(1, -1));
    assertThat(tasks.limitedTo(1, 0).tryEnter("smallest")).isNotNull();
    assertThat(tasks.limitedTo(Integer.MAX_VALUE, Integer.MAX_VALUE - 1).tryEnter("largest"))
        .isNotNull();
  }

  /** Starts a task that notes its start, and ends when the result is completed. */
  private CompletableFuture<Void> hold(TaskGroup view, String name) {
    CompletableFuture<Void> stage = new CompletableFuture<>();
    view.submitStage(name, () -> events.add(name) ? stage : null);
    return stage;
  }
}
