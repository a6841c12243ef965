package dev.waitgroup.internal.threads;

import static dev.waitgroup.support.Threads.spawn;
import static dev.waitgroup.support.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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

  @ParameterizedTest
  @CsvSource({
    "timed latch, TIMED_WAITING, true",
    "thread, WAITING, true",
    "monitor, BLOCKED, true",
    "sleep, TIMED_WAITING, false"
  })
  void helperComesOnlyForAStepThatWaitsForAnotherThread(
      String wait, Thread.State state, boolean helped) {
    Object monitor = new Object();
    Thread test = Thread.currentThread();
    Callable<?> step =
        () -> {
          switch (wait) {
            case "timed latch" -> new CountDownLatch(1).await(1, TimeUnit.HOURS);
            case "thread" -> test.join();
            case "sleep" -> TimeUnit.HOURS.sleep(1);
            default -> {
              synchronized (monitor) {
                first.complete(null);
              }
            }
          }
          return null;
        };
    Procession steps = watched(new FutureTask<>(step), lastStep);
    Thread walker;
    synchronized (monitor) {
      walker = spawn(steps::walk).thread();
      until(() -> walker.getState() == state);
      look(101);
      if (helped) {
        last.join();
      } else {
        look(1_000);
      }
    }
    walker.interrupt();
    assertThat(last.join() != walker).isEqualTo(helped);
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
