package dev.waitgroup;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** The sequential specification of a wait group. */
public final class Model implements Operations {
  private final Set<Integer> waiting = new HashSet<>();
  private final Set<Integer> released = new HashSet<>();
  private final Set<Integer> withdrawn = new HashSet<>();
  private final Set<Integer> undecided = new HashSet<>();
  private int count;

  @Override
  public void start(int count, long lastTicket) {
    this.count = count;
  }

  @Override
  public String add(int delta) {
    long next = (long) count + delta;
    if (next < 0 || next > WaitGroup.MAX_COUNT) {
      return "count " + count + ", delta " + delta;
    }
    count = (int) next;
    if (count == 0) {
      released.addAll(waiting);
      waiting.clear();
    }
    return "ok";
  }

  @Override
  public String done() {
    return add(-1);
  }

  @Override
  public int count() {
    return count;
  }

  @Override
  public void enrol(int slot) {
    (count == 0 ? released : waiting).add(slot);
  }

  @Override
  public void enrolFuture(int slot) {
    enrol(slot);
  }

  @Override
  public Answer cancel(int slot) {
    if (waiting.remove(slot)) {
      withdrawn.add(slot);
    }
    if (withdrawn.contains(slot)) {
      return Answer.WITHDRAWN;
    }
    if (count > 0) {
      undecided.add(slot);
    }
    return undecided.contains(slot) ? Answer.EITHER : Answer.TOO_LATE;
  }

  @Override
  public List<Integer> endings() {
    return IntStream.range(0, SLOTS)
        .mapToObj(slot -> released.contains(slot) || withdrawn.contains(slot) ? 1 : 0)
        .toList();
  }

  @Override
  public void drain() {
    add(-count);
  }
}
