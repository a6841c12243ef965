package dev.waitgroup;

import static dev.waitgroup.support.Threads.spawn;
import static dev.waitgroup.support.Threads.until;
import static dev.waitgroup.support.Threads.untilCollected;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waitgroup.internal.threads.Paused;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Who completes a wait for a vacancy, while the starter has yet to come. */
class VacancyStepsTest extends Fixture {
  @RegisterExtension final Paused library = new Paused();

  private final TaskGroup one = tasks.limitedTo(1);
  private Task holder;

  @BeforeEach
  void takeTheSlotOnAnotherThread() {
    spawn(() -> holder = one.enter("holder")).join();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void blockedThreadNeedsNoStarter(boolean nested) {
    var vacant = (nested ? one.limitedTo(2) : one).whenVacant();
    var blocked = spawn(vacant::join);
    until(() -> blocked.thread().getState() == Thread.State.WAITING);
    holder.close();
    blocked.join();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void starterCompletesAWaitThatNobodyBlocksOn(boolean nested) {
    TaskGroup view = nested ? one.limitedTo(2) : one;
    spawn(() -> view.whenVacant().cancel(false)).join();
    var vacant = view.whenVacant();
    holder.close();
    assertThat(vacant).isNotDone();
    library.starters.remove().run();
    assertThat(vacant).isCompleted();
  }

  @Test
  void threadThatBlocksWhileTheStarterIsBusyServesItself() throws Exception {
    TaskGroup two = tasks.limitedTo(2);
    List<Task> holders = new ArrayList<>();
    spawn(() -> holders.addAll(List.of(two.enter("a"), two.enter("b")))).join();
    two.execute("waits", paused::add, () -> {});
    var vacant = two.whenVacant();
    holders.forEach(Task::close);
    assertThat(vacant).isNotDone();
    vacant.get(0, TimeUnit.SECONDS);
  }

  @Test
  void threadThatGaveUpBlockingIsNotCountedOn() {
    var vacant = one.whenVacant();
    Thread.currentThread().interrupt();
    assertThatThrownBy(vacant::get).isInstanceOf(InterruptedException.class);
    holder.close();
    library.playStarters();
    assertThat(vacant).isCompleted();
  }

  @Test
  void shutdownItselfCompletesOnlyAWaitWithNoDependents() {
    var bare = one.whenVacant();
    var followed = one.whenVacant().thenRun(() -> {});
    tasks.shutdown();
    assertThat(bare).isCompleted();
    assertThat(followed).isNotDone();
    library.playStarters();
    assertThat(followed).isCompleted();
  }

  @Test
  void waitIsCompletedOnceThoughTheStarterAndABlockedThreadBothComeForIt() {
    AtomicInteger runs = new AtomicInteger();
    List<CompletableFuture<Void>> waits = new ArrayList<>();
    Registration carrier =
        TaskGroup.carryContext(
            job ->
                () -> {
                  if (runs.incrementAndGet() == 1) {
                    spawn(
                            () ->
                                assertThatThrownBy(() -> waits.get(0).get(0, TimeUnit.SECONDS))
                                    .isInstanceOf(TimeoutException.class))
                        .join();
                  }
                  job.run();
                });
    waits.add(one.whenVacant());
    carrier.cancel();
    holder.close();
    library.playStarters();
    assertThat(waits.get(0)).isCompletedWithValue(null);
    assertThat(runs).hasValue(1);
  }

  @Test
  void waitThatIsGivenUpIsNotKeptByItsGroup() {
    var vacant = new WeakReference<>(one.whenVacant());
    vacant.get().cancel(false);
    untilCollected(vacant);
    assertThat(one.tryEnter("late")).isNull();
  }

  @Test
  void doorTellsALatecomerAtOnce() {
    Insides.of(tasks).markShutDown();
    Door door = Insides.of(tasks).door();
    door.await(null, () -> events.add("shut down"));
    door.await(holder, () -> events.add("sponsor gone"));
    assertThat(events).containsExactly("shut down");
    holder.close();
    door.await(holder, () -> events.add("sponsor gone before"));
    assertThat(events).containsExactly("shut down", "sponsor gone", "sponsor gone before");
  }
}
