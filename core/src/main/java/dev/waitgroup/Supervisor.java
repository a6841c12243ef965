package dev.waitgroup;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.Failures.Failure;
import dev.waitgroup.internal.Handles;
import dev.waitgroup.internal.counting.Headcount;
import dev.waitgroup.internal.counting.Roster;
import dev.waitgroup.internal.threads.Headroom;
import dev.waitgroup.internal.waiting.Actions;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What a group and all its views share: who is in it, whether it still admits, and why not.
 *
 * <ol>
 *   <li>The reason for a cancellation is fixed before the group shows as cancelled.
 *   <li>A newcomer joins the roster and then reads the cancellation, and a canceller writes that
 *       and then reads the roster. So at least one sees the other.
 * </ol>
 */
final class Supervisor {
  private static final VarHandle REASON =
      Handles.field(MethodHandles.lookup(), "reason", Reason.class);

  private static final VarHandle DOOR = Handles.field(MethodHandles.lookup(), "door", Door.class);

  private static final Headcount.Gates<WaitGroup> GATES =
      new Headcount.Gates<>() {
        private final WaitGroup opened = new WaitGroup();

        @Override
        public WaitGroup newGate() {
          return new WaitGroup(1);
        }

        @Override
        public void open(WaitGroup gate) {
          gate.done();
        }

        @Override
        public WaitGroup opened() {
          return opened;
        }
      };

  /** Why the group was cancelled: for that failure, or on request if there is none. */
  private record Reason(@Nullable Failure failure) {}

  /** The public face of the group, which this layer only hands back. */
  final Object front;

  final Audience audience;

  /** Null unless the group is fail-fast. */
  final @Nullable Failures failures;

  final boolean isScope;

  private final Roster<Member> roster = new Roster<>();
  private final Signal shutDown = new Signal();
  private final Headcount<WaitGroup> headcount = new Headcount<>(GATES);

  /** Null unless the group belongs to a scope. It acts only the first time, and needs no memory. */
  private final @Nullable Runnable stopBody;

  private volatile @Nullable Reason reason;

  /** The group says that it is shut down, though it may still admit. */
  private volatile boolean forewarned;

  /** Null until someone needs it, which most groups never do. */
  private volatile @Nullable Door door;

  Supervisor(
      Object front,
      Consumer<? super TaskFailedException> handler,
      boolean failFast,
      @Nullable Runnable stopBody) {
    this.front = front;
    this.audience = new Audience(handler);
    this.failures = failFast ? new Failures(this) : null;
    this.isScope = stopBody != null;
    this.stopBody = stopBody;
  }

  // Coming and going.

  /** Counts and lists the task, unless it is too late. */
  boolean tryEnrol(Member task, @Nullable Member sponsor) {
    if (!headcount.tryEnter(sponsor)) {
      return false;
    }
    task.startClock();
    roster.add(task);
    if (isCancelled()) {
      ask(task, null).runDependents();
    }
    return true;
  }

  /** Unlists and uncounts a task that is gone. */
  void dismiss(Member task) {
    roster.remove(task);
    Door known = headcount.leave() ? door : null;
    if (known != null) {
      known.tellOfEnd(task);
    }
  }

  boolean refuses(@Nullable Member sponsor) {
    return headcount.refuses(sponsor);
  }

  Door door() {
    if (door == null) {
      DOOR.compareAndSet(this, null, new Door(headcount));
    }
    return requireNonNull(door);
  }

  // Watching and waiting.

  int count() {
    return headcount.count();
  }

  /** Returns a group that reaches zero when this one is next empty. */
  WaitGroup idle() {
    return headcount.gate();
  }

  List<RunningTask> running() {
    List<Member> tasks = roster.entries();
    // Order of admission breaks ties on a coarse clock.
    Collections.reverse(tasks);
    long now = System.nanoTime();
    return tasks.stream()
        .map(task -> task.snapshot(now))
        .sorted(Comparator.comparing(RunningTask::age).reversed())
        .toList();
  }

  @Nullable TaskFailedException failure() {
    return failures == null ? null : failures.toException();
  }

  /** For a wait that has seen its zero. A failure beside open tasks came after that zero. */
  @Nullable TaskFailedException failureIfIdle() {
    TaskFailedException failure = failure();
    return failure != null && headcount.count() == 0 ? failure : null;
  }

  // Shutting down.

  boolean isShutDown() {
    return forewarned || headcount.isShutDown();
  }

  /** Shows the group as shut down, and goes on admitting. Returns what runs the actions. */
  Runnable forewarn() {
    forewarned = true;
    return shutDown::fire;
  }

  void shutDown() {
    if (markShutDown()) {
      runShutdownActions();
    }
  }

  /** Runs nobody's code. Returns true for the one caller that must then run the actions. */
  boolean markShutDown() {
    return headcount.shutDown();
  }

  /** Returns true if the group is now empty for good. */
  boolean shutDownIfIdle() {
    boolean idle = headcount.shutDownIfIdle();
    if (idle) {
      runShutdownActions();
    }
    return idle;
  }

  boolean hasShutdownActions() {
    return door != null || shutDown.isAwaited();
  }

  void runShutdownActions() {
    Door known = door;
    if (known != null) {
      known.tellIfShutDown();
    }
    shutDown.fire();
  }

  Registration onShutdown(Runnable action) {
    Registration registration = shutDown.await(action);
    if (isShutDown()) {
      shutDown.fire();
    }
    return registration;
  }

  // Cancelling.

  void cancel() {
    if (markCancelled()) {
      spreadCancellation();
    }
  }

  /**
   * Cancels for a task that has failed, whose siblings' dependents may wait for its slot or future.
   *
   * @param freeSlot runs when the group shows as cancelled but nobody has been told
   * @param complete completes the task's future, if it has one and this call is the first
   */
  void cancelFor(Runnable freeSlot, @Nullable Runnable complete) {
    boolean first = markCancelled();
    try {
      freeSlot.run();
    } finally {
      if (first) {
        spread(complete);
      }
    }
  }

  /** Runs nobody's code. Returns true for the one caller that must then spread the news. */
  boolean markCancelled() {
    if (reason == null) {
      REASON.compareAndSet(this, null, new Reason(failures == null ? null : failures.first()));
    }
    return headcount.cancel();
  }

  void spreadCancellation() {
    spread(null);
  }

  private void spread(@Nullable Runnable completeCause) {
    Cancellation cancellation = ask(null, completeCause);
    try {
      stopBody();
      Door known = door;
      if (known != null) {
        known.tellOfCancellation();
      }
      runShutdownActions();
    } finally {
      cancellation.runDependents();
    }
  }

  /** Asks one task that was admitted just as the canceller passed, or else all, to stop. */
  private Cancellation ask(@Nullable Member latecomer, @Nullable Runnable completeCause) {
    Cancellation cancellation = null;
    for (int waits = 0; ; waits++) {
      try {
        if (cancellation == null) {
          cancellation =
              new Cancellation(latecomer == null ? roster.entries() : List.of(latecomer));
        }
        cancellation.askAll();
        cancellation.prepare(completeCause, hasShutdownActions());
        return cancellation;
      } catch (OutOfMemoryError error) {
        stopBody();
        Headroom.awaitHeap(error, waits);
      }
    }
  }

  /**
   * For a failure that could not be recorded for want of memory or stack. This needs neither, and
   * stops the body, which may be what holds the memory.
   */
  void failInEmergency(String name, Throwable cause) {
    if (failures != null) {
      failures.keepAsLastResort(name, cause);
    }
    stopBody();
  }

  private void stopBody() {
    if (stopBody != null) {
      Actions.runGuarded(stopBody);
    }
  }

  boolean isCancelled() {
    // The first read spares running tasks the headcount's busy cache line.
    return reason != null && headcount.isCancelled();
  }

  /** Returns the failure for which the group was cancelled, or null. */
  @Nullable Throwable causeOfCancellation() {
    Failure failure = cancelledFor();
    return failure == null ? null : failure.cause();
  }

  /** Says why the group refuses work. */
  String whyClosed() {
    Failure failure = cancelledFor();
    if (failure != null) {
      return "the group was cancelled because " + Names.task(failure.taskName()) + " failed";
    }
    return isCancelled() ? "the group was cancelled" : "the group is shut down";
  }

  /** Builds a fresh exception each time, since clean-up adds to it. */
  CancellationException cancellation() {
    var cancellation =
        new CancellationException(isCancelled() ? whyClosed() : "the task was cancelled");
    Throwable cause = causeOfCancellation();
    if (cause != null) {
      cancellation.initCause(cause);
    }
    return cancellation;
  }

  private @Nullable Failure cancelledFor() {
    Reason known = reason;
    return known == null ? null : known.failure;
  }
}
