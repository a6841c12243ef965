package dev.waitgroup.support;

import dev.waitgroup.WaitGroup;
import java.lang.ref.Reference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Phaser;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.awaitility.Awaitility;

/** Starts threads for tests and waits on conditions. */
public final class Threads {
  private Threads() {}

  public interface Body {
    void run() throws Exception;
  }

  /** A started thread and its outcome. */
  public record Spawned(Thread thread, CompletableFuture<Void> ended) {
    public void join() {
      ended.join();
    }
  }

  public static Spawned spawn(Body body) {
    CompletableFuture<Void> ended = new CompletableFuture<>();
    Thread thread =
        new Thread(
            () -> {
              try {
                body.run();
                ended.complete(null);
              } catch (Throwable thrown) {
                ended.completeExceptionally(thrown);
              }
            });
    thread.setDaemon(true);
    thread.start();
    return new Spawned(thread, ended);
  }

  /** Returns once the body has parked in a group, or has ended. */
  public static Spawned parked(Body body) {
    Spawned spawned = spawn(body);
    until(() -> isParked(spawned.thread) || spawned.ended.isDone());
    return spawned;
  }

  public static boolean isParked(Thread thread) {
    return LockSupport.getBlocker(thread) instanceof WaitGroup;
  }

  /** Runs the bodies at once and waits for them all. */
  public static void race(Body... bodies) {
    Phaser start = new Phaser(bodies.length);
    Stream.of(bodies)
        .map(
            body ->
                spawn(
                    () -> {
                      start.arriveAndAwaitAdvance();
                      body.run();
                    }))
        .toList()
        .forEach(Spawned::join);
  }

  public static void until(Callable<Boolean> condition) {
    Awaitility.await()
        .dontCatchUncaughtExceptions()
        .pollInSameThread()
        .pollInterval(Duration.ofMillis(1))
        .atMost(Duration.ofSeconds(30))
        .until(condition);
  }

  public static void untilCollected(Reference<?> reference) {
    until(
        () -> {
          System.gc();
          return reference.refersTo(null);
        });
  }

  /** Runs the body on a new thread and returns what reached its uncaught-exception handler. */
  public static List<Throwable> uncaughtDuring(Body body) {
    List<Throwable> uncaught = new ArrayList<>();
    spawn(
            () -> {
              Thread.currentThread()
                  .setUncaughtExceptionHandler((thread, thrown) -> uncaught.add(thrown));
              body.run();
            })
        .join();
    return uncaught;
  }
}
