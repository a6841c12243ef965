package dev.waitgroup.internal.threads;

import static dev.waitgroup.support.Threads.spawn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What a thread knows of the runs that it is in. */
class ThreadRunTest {
  private final Deque<ThreadRun> runs = new ArrayDeque<>();

  @AfterEach
  void leaveAll() {
    runs.forEach(ThreadRun::leave);
    Thread.interrupted();
  }

  @Test
  void threadIsAWorkerFromATasksBeginUntilItLeavesButNotInAScopeAlone() {
    assertThat(ThreadRun.isWorker()).isFalse();
    begin(null);
    assertThat(ThreadRun.isWorker()).isFalse();
    begin("task").end(false);
    assertThat(ThreadRun.isWorker()).isTrue();
    begin(null);
    assertThat(ThreadRun.isWorker()).isTrue();
  }

  @Test
  void stackIsProbedForEvery32ndTaskInARunAndAlwaysEightDeep() {
    assertThat(probedAmong(64)).isEmpty();
    for (int depth = 1; depth < 8; depth++) {
      begin("task");
      assertThat(probedAmong(64)).containsExactly(32, 64);
    }
    begin("task");
    assertThat(probedAmong(64)).hasSize(64);
  }

  @Test
  void workSharesAnInterruptOnlyIfItEndsInsideTheRunThatGotIt() {
    assertThat(ThreadRun.watchForSharedInterrupt()).isNull();
    ThreadRun host = begin("task");
    BooleanSupplier shared = ThreadRun.watchForSharedInterrupt();
    assertThat(shared.getAsBoolean()).isFalse();
    host.interrupt();
    assertThat(shared.getAsBoolean()).isTrue();
    spawn(() -> assertThat(shared.getAsBoolean()).isFalse()).join();
    host.end(false);
    assertThat(shared.getAsBoolean()).isFalse();
  }

  @Test
  void strangersInterruptIsNeitherSparedNorShared() {
    begin("outer");
    Thread.currentThread().interrupt();
    ThreadRun inner = begin("inner");
    assertThat(inner.sharedAnInterrupt()).isFalse();
    inner.spare();
    assertThat(Thread.currentThread().isInterrupted()).isTrue();
  }

  @Test
  void heapIsAwaitedTwoHundredTimesAndStackNever() {
    Error heap = new OutOfMemoryError();
    Error stack = new StackOverflowError();
    assertThatCode(() -> Headroom.awaitHeap(heap, 199)).doesNotThrowAnyException();
    assertThatThrownBy(() -> Headroom.awaitHeap(heap, 200)).isSameAs(heap);
    assertThatThrownBy(() -> Headroom.awaitHeap(stack, 0)).isSameAs(stack);
  }

  private ThreadRun begin(String task) {
    runs.push(ThreadRun.begin(task, /* onSubmitter= */ true));
    return runs.peek();
  }

  private static List<Integer> probedAmong(int tasks) {
    return IntStream.rangeClosed(1, tasks).filter(n -> ThreadRun.mayBeRecursing()).boxed().toList();
  }
}
