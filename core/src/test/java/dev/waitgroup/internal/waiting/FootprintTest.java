package dev.waitgroup.internal.waiting;

import static dev.waitgroup.support.Threads.parked;
import static dev.waitgroup.support.Threads.race;
import static dev.waitgroup.support.Threads.untilCollected;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import dev.waitgroup.Registration;
import dev.waitgroup.Task;
import dev.waitgroup.WaitGroup;
import dev.waitgroup.support.Threads;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.openjdk.jol.info.ClassLayout;
import org.openjdk.jol.info.GraphLayout;

/** Promises 5 and 6: what a group holds on to. */
class FootprintTest {
  private static final Runnable NOTHING = () -> {};
  private final WaitGroup group = new WaitGroup(1);
  private final WaiterQueue queue = group;

  @Test
  void groupIsAtMost40BytesAndAWaiter32() {
    assertThat(GraphLayout.parseInstance(group).totalSize()).isLessThanOrEqualTo(40);
    assertThat(ClassLayout.parseInstance(group.onZero(NOTHING)).instanceSize())
        .isLessThanOrEqualTo(32);
  }

  @Test
  void taskIsAtMost48Bytes() {
    assertThat(ClassLayout.parseClass(Task.class).instanceSize()).isLessThanOrEqualTo(48);
  }

  @Test
  void addAndDoneAllocateNothing() {
    var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    group.done();
    long before = threads.getCurrentThreadAllocatedBytes();
    for (int i = 0; i < 1_000_000; i++) {
      group.add(1);
      group.done();
    }
    // Less than a byte a round: linking the first call allocates a little.
    assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(1_000_000);
  }

  @Test
  void cancelDropsTheActionEvenIfItsNodeStays() {
    List<Registration> others = enrol(100);
    Runnable action = new AtomicInteger()::incrementAndGet;
    var captured = new WeakReference<>(action);
    Registration registration = group.onZero(action);
    action = null;
    others.addAll(enrol(100));
    others.get(0).cancel();
    assertThat(registration.cancel()).isTrue();
    untilCollected(captured);
    assertThat(registration.cancel()).isTrue();
  }

  @Test
  void keptRegistrationHoldsNeitherItsActionNorItsBatch() {
    Registration newest = enrol(1_000).get(999);
    group.done();
    assertThat(newest.cancel()).isFalse();
    assertThat(GraphLayout.parseInstance(newest).totalCount()).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 1_000})
  @Tag("long")
  void memoryFollowsTheLiveWaitersWhenZeroNeverComes(int live) {
    AtomicInteger ended = new AtomicInteger();
    IntStream.range(0, live).forEach(i -> group.onZero(ended::incrementAndGet));
    Registration previous = group.onZero(NOTHING);
    for (int i = 0; i < 1_000_000; i++) {
      // Overlapping, so that the one that leaves is never the head.
      Registration next = group.onZero(NOTHING);
      previous.cancel();
      previous = next;
    }
    assertThat(nodes()).isBetween((long) live, 2L * live + 3);
    group.done();
    assertThat(ended).hasValue(live);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2})
  @Tag("long")
  void aMillionWaitersLeaveInAnyOrderInLinearTime(int order) {
    List<Registration> registrations = enrol(1_000_000);
    if (order == 1) {
      Collections.reverse(registrations);
    } else if (order == 2) {
      Collections.shuffle(registrations, new Random(1));
    }
    // A sweep for each would take hours.
    registrations.forEach(Registration::cancel);
    assertThat(nodes()).isZero();
  }

  @Test
  void creditEarnedByAReleasedBatchDoesNotShelterLaterLeavers() {
    enrol(10_000).get(0).cancel();
    group.done();
    group.add(1);
    enrol(1_000).forEach(Registration::cancel);
    assertThat(nodes()).isZero();
  }

  @Test
  @Tag("long")
  void descheduledSweeperDoesNotLetTheDeadPileUp() {
    AtomicLong longest = new AtomicLong();
    Threads.Body churn =
        () -> {
          for (int i = 0; i < 1_000_000; i++) {
            Waiter waiter = queue.enrol(NOTHING);
            if (i % 1_000 == 0) {
              longest.accumulateAndGet(
                  Stream.iterate(waiter, Objects::nonNull, node -> node.next).count(), Math::max);
            }
            waiter.cancel();
          }
        };
    race(Collections.nCopies(8, churn).toArray(Threads.Body[]::new));
    assertThat(longest).hasValueLessThan(1_000);
  }

  @Test
  void releasedThreadsAreUnlinkedEvenUnderANewerWaiter() {
    var threads = Stream.generate(() -> parked(group::awaitBlocking)).limit(8).toList();
    long lastTicket = queue.drawTicket();
    // As if the zero had come here, and the group had been reused before its owner got going.
    group.onZero(NOTHING);
    queue.reachedZero(lastTicket);
    threads.forEach(Threads.Spawned::join);
    assertThat(nodes()).isEqualTo(2);
  }

  @Test
  void futuresGivenUpFromOutsideLeaveNothing() {
    var staying = group.toCompletableFuture();
    for (int i = 0; i < 10_000; i++) {
      group.toCompletableFuture().cancel(true);
      group.toCompletableFuture().complete(null);
    }
    assertThat(nodes()).isLessThan(3);
    assertThat(staying).isNotDone();
    group.done();
    assertThat(staying).isCompleted();
  }

  @Test
  void timedOutAndInterruptedThreadsLeaveNothing() throws Exception {
    assertThat(group.awaitBlocking(Duration.ofMillis(1))).isFalse();
    var waiter =
        parked(
            () ->
                assertThatThrownBy(group::awaitBlocking).isInstanceOf(InterruptedException.class));
    waiter.thread().interrupt();
    waiter.join();
    assertThat(nodes()).isZero();
  }

  private List<Registration> enrol(int waiters) {
    return Stream.generate(() -> group.onZero(NOTHING))
        .limit(waiters)
        .collect(Collectors.toCollection(ArrayList::new));
  }

  private long nodes() {
    var counts = GraphLayout.parseInstance(group).getClassCounts();
    return counts.keys().stream()
        .filter(Waiter.class::isAssignableFrom)
        .mapToLong(counts::count)
        .sum();
  }
}
