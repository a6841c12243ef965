package dev.waitgroup.internal.threads;

import static dev.waitgroup.support.Threads.spawn;
import static dev.waitgroup.support.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ProcessionTest {
  @RegisterExtension final Paused paused = new Paused();

  private final CompletableFuture<Void> first = new CompletableFuture<>();
  private final CompletableFuture<Void> second = new CompletableFuture<>();
  private final CompletableFuture<Thread> last = new CompletableFuture<>();
  private final Runnable lastStep = () -> last.complete(Thread.currentThread());

  @Test
  void helperComesAfterAHundredLooksAtOneStepThatWaitsForAFuture() {
    Procession steps = watched(first::join, second::join, lastStep);
    var walker = spawn(steps::walk);
    until(() -> isBlockedOn(first, walker.thread()));
    look(60);
    first.complete(null);
    until(() -> isBlockedOn(second, walker.thread()));
    look(100);
    assertThat(last).isNotDone();

    look(1);
    assertThat(last.join().getName()).isEqualTo("waitgroup-stopper");
    assertThat(last.join().isDaemon()).isEqualTo(Thread.currentThread().isDaemon());
    look(1);
    assertThat(paused.looks).isEmpty();
    second.complete(null);
    walker.join();
  }

  @Test
  void nextHelperComesAfterTwoLooks() {
    CompletableFuture<Thread> helper = new CompletableFuture<>();
    Runnable alsoWaits =
        () -> {
          helper.complete(Thread.currentThread());
          second.join();
        };
    Procession steps = watched(first::join, alsoWaits, lastStep);
    var walker = spawn(steps::walk);
    until(() -> isBlockedOn(first, walker.thread()));
    look(101);
    until(() -> isBlockedOn(second, helper.join()));
    look(3);
    assertThat(last.join()).isNotIn(walker.thread(), helper.join());
    first.complete(null);
    second.complete(null);
  }

  @Test
  void stepThatWaitsForSomethingElseIsLeftAlone() {
    Semaphore permit = new Semaphore(0);
    Procession steps = watched(permit::acquireUninterruptibly, lastStep);
    var walker = spawn(steps::walk);
    until(() -> LockSupport.getBlocker(walker.thread()) != null);
    look(1_000);
    permit.release();
    assertThat(last.join()).isSameAs(walker.thread());
  }

  @Test
  void stepsAreTakenThoughNobodyCanWatch() {
    paused.noThread = new OutOfMemoryError();
    watched(lastStep).walk();
    assertThat(last).isCompletedWithValue(Thread.currentThread());
  }

  private void look(int times) {
    for (int i = 0; i < times; i++) {
      paused.playLook();
    }
  }

  private static boolean isBlockedOn(CompletableFuture<?> future, Thread thread) {
    return future.getNumberOfDependents() > 0
        && LockSupport.getBlocker(thread) != null
        && thread.getState() == Thread.State.WAITING;
  }

  private static Procession watched(Runnable... steps) {
    Procession procession =
        new Procession(steps.length) {
          @Override
          protected void take(int step) {
            steps[step].run();
          }
        };
    procession.watch();
    return procession;
  }
}
