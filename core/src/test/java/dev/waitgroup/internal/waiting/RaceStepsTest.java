package dev.waitgroup.internal.waiting;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.WaitGroup;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** The states in the middle of a race, set up by hand so that they come every time. */
class RaceStepsTest {
  private final WaitGroup group = new WaitGroup(1);
  private final WaiterQueue queue = group;
  private final AtomicInteger ran = new AtomicInteger();

  @Test
  void newcomerThatMissedItsOwnerKeepsItsAction() {
    Waiter late = new Waiter(group, queue.drawTicket(), ran::incrementAndGet, null);
    group.done();
    assertThat(late.settle()).isFalse();
    late.fire();
    assertThat(ran).hasValue(0);
  }

  @Test
  void newcomerThatItsOwnerReachedFirstLeavesTheActionToIt() {
    Waiter late = new Waiter(group, queue.drawTicket(), ran::incrementAndGet, null);
    group.done();
    late.fire();
    assertThat(late.settle()).isTrue();
    assertThat(late.cancel()).isFalse();
    assertThat(ran).hasValue(1);
  }

  @Test
  void ownerLeavesTheWaitersOfASlowerOwnerLinkedAndUnfired() throws Exception {
    Waiter older = queue.enrol(() -> ran.addAndGet(100));
    // The slower owner has moved the mark, and has yet to read the head.
    var released = WaiterQueue.class.getDeclaredField("released");
    released.setAccessible(true);
    released.setLong(group, older.ticket());
    group.onZero(ran::incrementAndGet);
    group.done();
    assertThat(ran).hasValue(1);
    group.add(1);
    assertThat(queue.enrol(() -> {}).next).isSameAs(older);
  }
}
