package dev.waitgroup.internal.limiting;

import dev.waitgroup.internal.waiting.Actions;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The watches of one {@link Budget}, which are served first in first out while it is vacant. A
 * task's end therefore touches only the watches that it completes.
 *
 * <p>A watch needs room under the outer limits too. While one of those has none, a single relay
 * stands in its line for all the watches here.
 */
final class Vacancies {
  private final Line<Watch> watches = new Line<>();
  private final AtomicReference<@Nullable Watch> relay = new AtomicReference<>();
  private final BooleanSupplier hasRoom;
  private final @Nullable Vacancies outer;
  private final Runnable passOn;

  Vacancies(BooleanSupplier hasRoom, @Nullable Vacancies outer, Runnable passOn) {
    this.hasRoom = hasRoom;
    this.outer = outer;
    this.passOn = passOn;
  }

  boolean isEmpty() {
    return watches.isEmpty();
  }

  boolean isVacant() {
    return hasRoom.getAsBoolean() && (outer == null || outer.isVacant());
  }

  void add(Watch watch) {
    lineUp(watch);
    passOn.run();
  }

  /**
   * Returns the first watch if there is room for it. If not, whoever makes room will look again.
   */
  @Nullable Watch due() {
    Watch first = watches.isEmpty() || !hasRoom.getAsBoolean() ? null : watches.first();
    if (first == null || outer == null || outer.isVacant()) {
      return first;
    }
    Watch standing = relay.get();
    if (standing == null || !standing.isWaiting()) {
      Watch fresh = new Relay(first);
      fresh.home = outer;
      if (relay.compareAndSet(standing, fresh)) {
        outer.lineUp(fresh);
      }
    }
    // Room may have come before the relay was in line. Further out, this posts the next relay.
    // If the outer watches are due it posts none, so that glimpse of room must count.
    return outer.due() != null || outer.isVacant() ? first : null;
  }

  void deserted() {
    watches.deserted();
    Watch standing = relay.get();
    if (standing != null && watches.first() == null) {
      standing.withdraw();
      // A newcomer may have counted on it.
      passOn.run();
    }
  }

  private void lineUp(Watch watch) {
    watch.home = this;
    watches.add(watch);
  }

  private final class Relay extends Watch {
    Relay(Watch first) {
      super(first);
    }

    @Override
    public boolean mayRunHere() {
      Watch first = watches.first();
      return first == null || first.mayRunHere();
    }

    /** Serves one watch itself, so that it can take the room before the next relay's turn. */
    @Override
    public void run() {
      Watch first = due();
      if (first != null && isLike(first) && first.tryTake()) {
        Actions.runGuarded(first);
      }
      passOn.run();
    }

    @Override
    protected void runInPassing() {
      passOn.run();
    }
  }
}
