package dev.waitgroup;

import static dev.waitgroup.RealExecutor.USER;
import static dev.waitgroup.support.Threads.spawn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Carrying a submitter's thread-locals to the start of a task that had to wait. */
class CarrierTest extends Fixture {
  private final TaskGroup one = listenTo(tasks).limitedTo(1);
  private final Task holder = one.enter("holder");
  private final List<Registration> carriers = new ArrayList<>();
  private final RuntimeException broken = new IllegalStateException("carrier");

  enum Fault {
    THROWS_AT_CAPTURE,
    RETURNS_NULL,
    THROWS_BEFORE,
    SKIPS,
    RUNS_ELSEWHERE
  }

  @AfterEach
  void removeCarriers() {
    USER.remove();
    carriers.forEach(Registration::cancel);
  }

  @Test
  void hundredUsersEachRunAndFailAsThemselves() throws Exception {
    carry(RealExecutor::asThisUser);
    List<String> failedAs = new CopyOnWriteArrayList<>();
    TaskGroup service =
        TaskGroup.create(failure -> failedAs.add(failure.taskName() + " as " + USER.get()));
    TaskGroup two = service.limitedTo(2);
    Executor copying = job -> pool.execute(RealExecutor.asThisUser(job));
    for (int i = 0; i < 100; i++) {
      USER.set("u" + i);
      if (i % 2 == 0) {
        two.submit("u" + i, copying, () -> proceed.get() == null ? throwBoom() : null);
      } else {
        two.submitStage("u" + i, () -> CompletableFuture.failedFuture(boom));
      }
    }
    proceed.complete(null);
    service.awaitBlocking();
    assertThat(failedAs).hasSize(100).allMatch(line -> line.matches("(\\w+) as \\1"));
  }

  @Test
  void isAppliedOnceOnTheSubmitterAndOnlyToWorkThatWaits() {
    List<Thread> capturedOn = new CopyOnWriteArrayList<>();
    carry(job -> capturedOn.add(Thread.currentThread()) ? job : null);
    tasks.limitedTo(1).submit("at once", pool, () -> 1).join();
    var waited = one.limitedTo(1).submit("waits", pool, () -> 1);
    releaseElsewhere();
    assertThat(waited.join()).isOne();
    assertThat(capturedOn).containsExactly(Thread.currentThread());
  }

  @Test
  void removedCarrierCarriesNoMoreThoughItsTwinDoes() {
    UnaryOperator<Runnable> carrier = job -> events.add("captured") ? job : null;
    carry(carrier);
    carry(carrier);
    carriers.get(0).cancel();
    assertThat(carriers.get(0).cancel()).isTrue();
    one.submit("waits", pool, () -> 1);
    assertThat(events).containsExactly("captured");
    assertThatNullPointerException().isThrownBy(() -> TaskGroup.carryContext(null));
  }

  @ParameterizedTest
  @EnumSource
  void faultyCarrierFailsItsTaskAndCostsNoSlot(Fault fault) throws Exception {
    Registration faulty = TaskGroup.carryContext(faulty(fault));
    var job = one.submit("job", pool, () -> events.add("ran"));
    var stage = one.submitStage("stage", () -> events.add("ran") ? proceed : null);
    faulty.cancel();
    var next = one.submit("next", pool, () -> 1);
    releaseElsewhere();
    assertThat(next.join()).isOne();
    tasks.awaitBlocking();
    runPaused();
    assertThat(List.of(job, stage))
        .allMatch(future -> future.isCompletedExceptionally() && !future.isCancelled());
    assertThat(heard).hasSize(2);
    assertThat(events).isEmpty();
    assertThat(one.tryEnter("free")).isNotNull();
  }

  @Test
  void acceptedJobRunsInterruptedIfItsCarrierFailsAndIsRefusedIfThatIsKnownAtOnce()
      throws Exception {
    Executor executor = one.executor("job", pool);
    carry(faulty(Fault.SKIPS));
    var job = CompletableFuture.supplyAsync(Thread::interrupted, executor);
    carry(faulty(Fault.THROWS_AT_CAPTURE));
    assertThatThrownBy(() -> executor.execute(() -> {}))
        .isInstanceOf(RejectedExecutionException.class)
        .hasCause(broken);
    releaseElsewhere();
    assertThat(job.join()).isTrue();
    tasks.awaitBlocking();
    assertThat(ended).containsExactly("job FAILED", "holder SUCCEEDED", "job FAILED");
  }

  @Test
  void carrierThatFailsToRestoreStopsItsTaskAndSpoilsNoOther() {
    USER.set("ann");
    Registration leaky =
        TaskGroup.carryContext(
            job ->
                () -> {
                  USER.set("ann");
                  job.run();
                  started.join();
                  throw broken;
                });
    var first = one.submit("first", pool, this::blockUntilInterrupted);
    leaky.cancel();
    var next = one.submit("next", Runnable::run, USER::get);
    releaseElsewhere();
    assertThat(exceptionOf(first)).isSameAs(broken);
    assertThat(next.join()).isNull();
  }

  @Test
  void replacesTheContextOfALimitsOnlyThread() {
    carry(RealExecutor::asThisUser);
    USER.set("ann");
    var user = one.submit("waits", Runnable::run, USER::get);
    USER.set("bob");
    holder.close();
    assertThat(user).isCompletedWithValue("ann");
    assertThat(USER.get()).isEqualTo("bob");
  }

  private UnaryOperator<Runnable> faulty(Fault fault) {
    return job ->
        switch (fault) {
          case THROWS_AT_CAPTURE -> throw broken;
          case RETURNS_NULL -> null;
          case THROWS_BEFORE ->
              () -> {
                throw broken;
              };
          case SKIPS -> () -> paused.add(job);
          case RUNS_ELSEWHERE -> () -> spawn(job::run).join();
        };
  }

  private void carry(UnaryOperator<Runnable> carrier) {
    carriers.add(TaskGroup.carryContext(carrier));
  }

  private void releaseElsewhere() {
    spawn(holder::close).join();
  }
}
