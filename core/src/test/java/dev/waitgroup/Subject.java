package dev.waitgroup;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicIntegerArray;

/** A real group behind the model's operations. */
public final class Subject implements Operations {
  private final Registration[] registrations = new Registration[SLOTS];
  private final AtomicIntegerArray fired = new AtomicIntegerArray(SLOTS);

  // Two cancellers that disagree set both.
  private final boolean[] withdrawn = new boolean[SLOTS];
  private final boolean[] tooLate = new boolean[SLOTS];

  private WaitGroup group = new WaitGroup();

  @Override
  public void start(int count, long lastTicket) {
    group = new WaitGroup(count, lastTicket);
  }

  @Override
  public String add(int delta) {
    return attempt(() -> group.add(delta));
  }

  @Override
  public String done() {
    return attempt(group::done);
  }

  @Override
  public int count() {
    return group.count();
  }

  @Override
  public void enrol(int slot) {
    registrations[slot] = group.onZero(() -> fired.incrementAndGet(slot));
  }

  @Override
  public void enrolFuture(int slot) {
    CompletableFuture<Void> future = group.toCompletableFuture();
    future.thenRun(() -> fired.incrementAndGet(slot));
    registrations[slot] = () -> future.cancel(false);
  }

  @Override
  public Answer cancel(int slot) {
    boolean cancelled = registrations[slot].cancel();
    (cancelled ? withdrawn : tooLate)[slot] = true;
    return cancelled ? Answer.WITHDRAWN : Answer.TOO_LATE;
  }

  @Override
  public List<Integer> endings() {
    List<Integer> endings = new ArrayList<>();
    for (int slot = 0; slot < SLOTS; slot++) {
      endings.add(
          withdrawn[slot] && tooLate[slot] ? -1 : fired.get(slot) + (withdrawn[slot] ? 1 : 0));
    }
    return endings;
  }

  @Override
  public void drain() {
    group.add(-group.count());
  }

  private static String attempt(Runnable call) {
    try {
      call.run();
      return "ok";
    } catch (IllegalStateException refused) {
      return refused.getMessage().substring(refused.getMessage().indexOf(": ") + 2);
    }
  }
}
