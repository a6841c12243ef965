package dev.waitgroup.internal.limiting;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.internal.Handles;
import dev.waitgroup.internal.threads.Errand;
import dev.waitgroup.internal.threads.Headroom;
import dev.waitgroup.internal.threads.Retries;
import dev.waitgroup.internal.threads.Starter;
import dev.waitgroup.internal.threads.ThreadRun;
import dev.waitgroup.internal.waiting.Actions;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The slots of one limit, and the line of those who wait for one. {@link Slot} is one task's side
 * of it, and {@link #passOn} is the whole hand-over.
 *
 * <ol>
 *   <li>A slot is counted as taken before anyone is given it, so the limit is never passed.
 *   <li>A task that can wait takes a slot directly only while nobody waits, and work for the {@link
 *       Starter} only while that has no start under way. So the line is never jumped.
 *   <li>Whoever frees a slot or joins the line then calls {@link #passOn}, and so at least one of
 *       the two sees the other. No slot stays free while someone waits, unless the starter has been
 *       woken for it.
 *   <li>A thread marks the budget as touched before it frees a slot. So a thread that still finds
 *       it solo after a grant has freed that slot itself.
 * </ol>
 */
public final class Budget {
  public static final int UNBOUNDED = Integer.MAX_VALUE;

  private static final long ONE_WAITING = 1L << 32;

  // Thread ids are positive.
  private static final long NOBODY = 0;
  private static final long SEVERAL = -1;

  private static final VarHandle TOUCHED_BY =
      Handles.field(MethodHandles.lookup(), "touchedBy", long.class);

  final int limit;
  final int bound;
  final @Nullable Budget outer;
  final Vacancies vacancies;
  final Retries retries;

  /*
   * bits 63..32  tasks waiting
   * bits 31..0   slots taken
   */
  private final AtomicLong state = new AtomicLong();

  private final Line<Slot> line = new Line<>();

  /** Tasks that run or wait. Kept only if the line is bounded. */
  private final AtomicLong members = new AtomicLong();

  /** Tasks that have their slot, and that the starter has yet to start. */
  private final AtomicInteger starting = new AtomicInteger();

  /** Second tries of starts, which have their slots and so go ahead of the line. */
  private final Queue<Errand> ahead = new ConcurrentLinkedQueue<>();

  /** Empty until it is needed, which for most limits is never. */
  private final AtomicReference<@Nullable SideLine> sideLine = new AtomicReference<>();

  /** A field, and so off the cache line that the counters above share. */
  private volatile long touchedBy = NOBODY;

  private final Runnable runTurns = this::runTurns;
  final Starter starter = new Starter(new Agenda());

  public Budget(int limit, int bound, @Nullable Budget outer) {
    this.limit = requireLimit(limit);
    if (bound < 0) {
      throw new IllegalArgumentException("waiting must not be negative: " + bound);
    }
    this.bound = bound;
    this.outer = outer;
    this.retries = outer == null ? new Retries() : outer.retries;
    this.vacancies =
        new Vacancies(this::hasRoom, outer == null ? null : outer.vacancies, this::passOn);
  }

  public static int requireLimit(int limit) {
    if (limit < 1) {
      throw new IllegalArgumentException("the limit must be at least 1: " + limit);
    }
    return limit;
  }

  /** Says whether this limit and all outer ones have a slot left after those who wait. */
  public boolean isVacant() {
    return vacancies.isVacant();
  }

  /** Runs the watch once the budget {@link #isVacant}. */
  public void watch(Watch watch) {
    for (Budget budget = this; budget != null; budget = budget.outer) {
      budget.touch();
    }
    vacancies.add(watch);
  }

  /** Runs an errand that starts no task as the starter would, but whatever that is doing. */
  public void runBesideTheLine(Errand errand) {
    if (sideLine.get() == null) {
      sideLine.compareAndSet(null, new SideLine(this::isSolo));
    }
    requireNonNull(sideLine.get()).add(errand);
  }

  // The hand-over.

  /** Hands free slots to those who wait, and then tells the watches of any that are left. */
  public void passOn() {
    if (!line.isEmpty() || !vacancies.isEmpty()) {
      Actions.run(runTurns);
    }
  }

  /** Wakes the starter if the next turn is its to take, and says whether it is. */
  boolean leaveToStarter() {
    // A worker may run no turn, and so keeps off the line's busy head.
    boolean due =
        waitingOf(state.get()) > 0 && !isSolo() && (ThreadRun.isWorker() || firstNeedsStarter());
    if (due) {
      starter.wake();
    }
    return due;
  }

  /** Does as much of {@link #passOn} as runs nobody's code on this thread. */
  void passOnAhead(boolean inHaste) {
    if (leaveToStarter()) {
      return;
    }
    if (ThreadRun.isWorker()) {
      passOn();
    } else if (!vacancies.isEmpty() || (inHaste && !line.isEmpty())) {
      starter.wake();
    }
  }

  private boolean firstNeedsStarter() {
    Slot first = line.first();
    Errand turn = first == null ? null : first.turn();
    return turn != null && !turn.mayRunHere();
  }

  private void runTurns() {
    for (Errand turn = awaitTurn(false); turn != null; turn = awaitTurn(false)) {
      Actions.runGuarded(turn instanceof Watch watch ? watch::runInPassing : turn);
    }
  }

  /** A full heap must not stall the line for good. */
  private @Nullable Errand awaitTurn(boolean forStarter) {
    for (int waits = 0; ; waits++) {
      try {
        return nextTurn(forStarter);
      } catch (OutOfMemoryError error) {
        Headroom.awaitHeap(error, waits);
      }
    }
  }

  /** Returns what the caller must run. A turn that is not for this thread wakes the starter. */
  private @Nullable Errand nextTurn(boolean forStarter) {
    while (true) {
      long seen = state.get();
      Slot first = takenOf(seen) < limit ? line.first() : null;
      // After the look at the line, as a second try is older than all that were in it then.
      if (forStarter && !ahead.isEmpty()) {
        return ahead.poll();
      }
      Watch watch = first == null ? vacancies.due() : null;
      if (first == null && watch == null) {
        return null;
      }
      Errand turn = first != null ? first.turn() : watch;
      if (turn != null && !forStarter && !turn.mayRunHere()) {
        starter.wake();
        return null;
      }
      if (watch != null ? watch.tryTake() : first != null && turn != null && grant(first, seen)) {
        return turn;
      }
    }
  }

  private boolean grant(Slot slot, long seen) {
    if (!state.compareAndSet(seen, seen + 1)) {
      return false;
    }
    boolean granted = slot.tryGrant();
    state.addAndGet(granted ? -ONE_WAITING : -1);
    return granted;
  }

  // One task's steps.

  void touch() {
    long toucher = touchedBy;
    if (toucher != SEVERAL) {
      long thread = Thread.currentThread().getId();
      if (toucher != thread && !TOUCHED_BY.compareAndSet(this, NOBODY, thread)) {
        touchedBy = SEVERAL;
      }
    }
  }

  boolean isSolo() {
    return touchedBy == Thread.currentThread().getId();
  }

  boolean tryJoin() {
    long room = (long) limit + bound;
    return bound == UNBOUNDED || members.getAndUpdate(n -> Math.min(n + 1, room)) < room;
  }

  void quit() {
    members.decrementAndGet();
  }

  boolean tryTake(Slot.Kind kind) {
    for (long seen = state.get(); mayTake(seen, kind); seen = state.get()) {
      if (state.compareAndSet(seen, seen + 1)) {
        return true;
      }
    }
    return false;
  }

  void giveBack() {
    state.decrementAndGet();
  }

  /** Comes before the slot shows as waiting, so that the count never goes below zero. */
  void countWaiting() {
    state.addAndGet(ONE_WAITING);
  }

  void lineUp(Slot slot) {
    line.add(slot);
  }

  void deserted() {
    state.addAndGet(-ONE_WAITING);
    line.deserted();
  }

  void countStarting(int delta) {
    starting.addAndGet(delta);
  }

  /** The errand will block, so it is never left to a solo thread. */
  void startAgain(Errand start) {
    touchedBy = SEVERAL;
    ahead.add(start);
    starter.wake();
  }

  /**
   * {@code state} was read first, and a task counts as starting before it stops counting as
   * waiting.
   */
  private boolean mayTake(long state, Slot.Kind kind) {
    if (kind == Slot.Kind.CANNOT_WAIT) {
      return hasRoom(state);
    }
    return waitingOf(state) == 0
        && takenOf(state) < limit
        && (kind == Slot.Kind.RESUMED || starting.get() == 0);
  }

  private boolean hasRoom() {
    return hasRoom(state.get());
  }

  private boolean hasRoom(long state) {
    return waitingOf(state) < limit - takenOf(state);
  }

  private static int waitingOf(long state) {
    return (int) (state >>> 32);
  }

  private static int takenOf(long state) {
    return (int) state;
  }

  private final class Agenda implements Starter.Agenda {
    @Override
    public @Nullable Errand next() {
      return awaitTurn(true);
    }

    @Override
    public boolean isSolo() {
      return Budget.this.isSolo();
    }
  }
}
