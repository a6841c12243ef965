package dev.waitgroup;

import static dev.waitgroup.support.Threads.parked;
import static dev.waitgroup.support.Threads.spawn;
import static dev.waitgroup.support.Threads.uncaughtDuring;
import static dev.waitgroup.support.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Promise 7: one action cannot hurt another waiter. */
class CallbackTest {
  private final WaitGroup group = new WaitGroup(1);
  private final AtomicInteger ran = new AtomicInteger();

  @Test
  void actionRunsOnceOnTheThreadThatReachesZero() {
    List<Thread> threads = new ArrayList<>();
    group.onZero(() -> threads.add(Thread.currentThread()));
    var releaser = spawn(group::done);
    releaser.join();
    group.add(1);
    group.done();
    assertThat(threads).containsExactly(releaser.thread());
  }

  @Test
  void cancelSaysWhetherTheActionWillNeverRun() {
    Registration withdrawn = group.onZero(() -> ran.addAndGet(100));
    Registration fired = group.onZero(ran::incrementAndGet);
    assertThat(withdrawn.cancel()).isTrue();
    group.done();
    assertThat(withdrawn.cancel()).isTrue();
    assertThat(fired.cancel()).isFalse();
    assertThat(group.onZero(ran::incrementAndGet).cancel()).isFalse();
    assertThat(ran).hasValue(2);
  }

  @Test
  void errorGoesToTheUncaughtHandlerAndStrandsNobody() {
    Error error = new Error("broken");
    Runnable broken =
        () -> {
          throw error;
        };
    group.onZero(ran::incrementAndGet);
    group.onZero(broken);
    group.onZero(ran::incrementAndGet);
    assertThat(uncaughtDuring(group::done)).containsExactly(error);
    assertThat(uncaughtDuring(() -> group.onZero(broken))).containsExactly(error);
    assertThat(ran).hasValue(2);
  }

  @Test
  void throwingUncaughtHandlerStrandsNobody() {
    group.onZero(ran::incrementAndGet);
    group.onZero(
        () -> {
          throw new IllegalStateException("action");
        });
    group.onZero(ran::incrementAndGet);
    spawn(
            () -> {
              Thread.currentThread()
                  .setUncaughtExceptionHandler(
                      (thread, thrown) -> {
                        throw new IllegalStateException("handler");
                      });
              group.done();
            })
        .join();
    assertThat(ran).hasValue(2);
  }

  @Test
  void parkedThreadsDoNotWaitForASlowAction() {
    CompletableFuture<Void> slow = new CompletableFuture<>();
    var before = parked(group::awaitBlocking);
    group.onZero(slow::join);
    var after = parked(group::awaitBlocking);
    var releaser = spawn(group::done);
    before.join();
    after.join();
    assertThat(releaser.ended()).isNotDone();
    slow.complete(null);
    releaser.join();
  }

  @Test
  void slowActionDoesNotHoldUpTheNextRound() {
    CompletableFuture<Void> slow = new CompletableFuture<>();
    group.onZero(
        () -> {
          ran.incrementAndGet();
          slow.join();
        });
    var releaser = spawn(group::done);
    until(() -> ran.get() == 1);
    group.add(1);
    var next = group.toCompletableFuture();
    group.done();
    assertThat(next).isCompleted();
    slow.complete(null);
    releaser.join();
  }

  @Test
  void actionThatStartsANewRoundWaitsForThatRound() {
    group.onZero(
        () -> {
          group.add(1);
          group.onZero(ran::incrementAndGet);
        });
    group.done();
    assertThat(ran).hasValue(0);
    group.done();
    assertThat(ran).hasValue(1);
  }

  @Test
  void chainOfAHundredThousandGroupsReleasesTheLast() {
    WaitGroup last = group;
    for (int i = 0; i < 100_000; i++) {
      WaitGroup next = new WaitGroup(1);
      last.onZero(next::done);
      last = next;
    }
    last.onZero(ran::incrementAndGet);
    assertThat(uncaughtDuring(group::done)).isEmpty();
    assertThat(ran).hasValue(1);
  }

  @Test
  void actionThatRegistersItselfAtZeroDoesNotOverflow() {
    group.done();
    assertThat(
            uncaughtDuring(
                () -> {
                  registerAgain(100_000);
                  registerAgain(100_000);
                }))
        .isEmpty();
    assertThat(ran).hasValue(200_000);
  }

  @Test
  void nestedActionsRunInsideTheCallUpToDepth16() {
    group.done();
    List<Integer> inline = new ArrayList<>();
    nest(1, inline);
    assertThat(inline)
        .containsExactlyInAnyOrderElementsOf(IntStream.rangeClosed(1, 17).boxed().toList());
  }

  private void nest(int depth, List<Integer> inline) {
    AtomicBoolean began = new AtomicBoolean();
    group.onZero(
        () -> {
          began.set(true);
          if (depth < 40) {
            nest(depth + 1, inline);
          }
        });
    if (began.get()) {
      inline.add(depth);
    }
  }

  private void registerAgain(int times) {
    if (times > 0) {
      ran.incrementAndGet();
      group.onZero(() -> registerAgain(times - 1));
    }
  }
}
