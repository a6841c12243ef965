package dev.waitgroup;

import static dev.waitgroup.RealExecutor.USER;
import static dev.waitgroup.support.Threads.spawn;
import static dev.waitgroup.support.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.waitgroup.support.Threads;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Bob waits for a vacancy, and Ann, on the test's thread, ends his wait. */
class VacancyContextTest extends Fixture {
  private final TaskGroup one = tasks.limitedTo(1);
  private final Task holder = one.enter("ann's");
  private final CompletableFuture<String> ranAs = new CompletableFuture<>();

  @AfterEach
  void forgetUser() {
    USER.remove();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void dependentNeverRunsAsWhoeverClosedTheGroup(boolean carried) {
    Registration carrier = TaskGroup.carryContext(carried ? RealExecutor::asThisUser : job -> job);
    try {
      asBob(() -> noteUserAfter(one.whenVacant())).join();
    } finally {
      carrier.cancel();
    }
    asAnn(tasks::cancel);
    assertThat(ranAs.join()).isEqualTo(carried ? "bob" : null);
  }

  @Test
  void dependentUnderAnInnerLimitNeverRunsAsTheOuterLimitsOnlyUser() {
    asBob(() -> noteUserAfter(one.limitedTo(4).whenVacant())).join();
    asAnn(holder::close);
    assertThat(ranAs.join()).isNull();
  }

  @Test
  void blockedThreadRunsItsOwnDependents() {
    var bob = asBob(() -> noteUserAfter(one.whenVacant()).get());
    until(() -> bob.thread().getState() == Thread.State.WAITING);
    asAnn(holder::close);
    bob.join();
    assertThat(ranAs).isCompletedWithValue("bob");
  }

  @Test
  void carrierOutranksTheThreadThatIsBlocked() {
    USER.set("cy");
    Registration carrier = TaskGroup.carryContext(RealExecutor::asThisUser);
    var vacant = noteUserAfter(one.whenVacant());
    carrier.cancel();
    var bob = asBob(vacant::get);
    until(() -> bob.thread().getState() == Thread.State.WAITING);
    asAnn(holder::close);
    assertThat(ranAs.join()).isEqualTo("cy");
  }

  @Test
  @Tag("long")
  void dependentNeverRunsAsAnnWhileBobBlocksAndGivesUp() {
    Task held = holder;
    for (int i = 0; i < 5_000; i++) {
      var vacant = one.whenVacant();
      var user = vacant.thenApply(none -> USER.get());
      Task anns = held;
      var ann = CompletableFuture.runAsync(() -> asAnn(anns::close), pool);
      while (!vacant.isDone()) {
        try {
          vacant.get(0, TimeUnit.NANOSECONDS);
        } catch (Exception notYet) {
          assertThat(notYet).isInstanceOf(TimeoutException.class);
        }
      }
      assertThat(user.join()).isNull();
      ann.join();
      held = one.enter("ann's");
    }
  }

  @Test
  void dependentHasItsOwnClassLoaderAfterAnEarlierWaitWasGivenUp() {
    TaskGroup inner = one.limitedTo(4);
    ClassLoader bobs = new ClassLoader(null) {};
    var loader = new CompletableFuture<ClassLoader>();
    var earlier = inner.whenVacant();
    asBob(
            () -> {
              Thread.currentThread().setContextClassLoader(bobs);
              inner
                  .whenVacant()
                  .thenRun(() -> loader.complete(Thread.currentThread().getContextClassLoader()));
            })
        .join();
    earlier.cancel(false);
    holder.close();
    assertThat(loader.join()).isSameAs(bobs);
  }

  @Test
  void dependentCanReadAWaitThatWasGivenUp() {
    var vacant = one.whenVacant();
    var reader = vacant.handle((none, failure) -> vacant.join());
    vacant.cancel(false);
    assertThatThrownBy(reader::join).hasStackTraceContaining("CancellationException");
  }

  @Test
  void dependentHearsOfItsGroupsCloseThoughAStartBlocksUnderTheSameLimit() {
    Executor blocking =
        job -> {
          started.complete(null);
          proceed.join();
        };
    one.execute("blocks", blocking, () -> {});
    asBob(() -> noteUserAfter(failFast.limitedBy(one).whenVacant())).join();
    holder.close();
    started.join();
    asAnn(failFast::shutdown);
    assertThat(ranAs).succeedsWithin(LONG).isNull();
  }

  @Test
  void timedWaitEndsOnTimeThoughACarrierHoldsUpAnotherThread() {
    Registration carrier =
        TaskGroup.carryContext(
            job ->
                () -> {
                  started.complete(null);
                  proceed.join();
                  job.run();
                });
    var vacant = one.whenVacant();
    carrier.cancel();
    spawn(holder::close);
    started.join();
    assertThatThrownBy(() -> vacant.get(1, TimeUnit.MILLISECONDS))
        .isInstanceOf(TimeoutException.class);
    proceed.complete(null);
    assertThat(vacant).succeedsWithin(LONG);
  }

  @Test
  void carrierThatThrowsAfterTheWaitHasEndedIsReportedAndFailsNothing() {
    Error broken = new AssertionError("broken");
    Registration carrier =
        TaskGroup.carryContext(
            job ->
                () -> {
                  job.run();
                  throw broken;
                });
    var vacant = one.whenVacant();
    carrier.cancel();
    assertThat(Threads.uncaughtDuring(tasks::shutdown)).containsExactly(broken);
    assertThat(vacant).isCompletedWithValue(null);
  }

  private CompletableFuture<Void> noteUserAfter(CompletableFuture<Void> vacant) {
    vacant.thenRun(() -> ranAs.complete(USER.get()));
    return vacant;
  }

  private static Threads.Spawned asBob(Threads.Body body) {
    return spawn(
        () -> {
          USER.set("bob");
          body.run();
        });
  }

  private static void asAnn(Runnable step) {
    USER.set("ann");
    step.run();
  }
}
