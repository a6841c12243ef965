package dev.waitgroup.internal.counting;

import static dev.waitgroup.support.Scenarios.check;

import dev.waitgroup.support.Races;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A {@link Roster} loses no entry to a sweep or to its widening. */
public class RosterLincheckTest extends Races {
  private final Roster<Entry> roster = new Roster<>();
  private final Entry a = new Entry();
  private final Entry b = new Entry();
  private final Entry c = new Entry();

  @Test
  @Tag("model")
  void everyRaceIsSafe() throws Exception {
    explore(100, /* lockFree= */ true);
  }

  @Race
  public void pushAgainstPush() {
    race(() -> roster.add(a), () -> roster.add(b));
    then(() -> checkListed(a, b));
  }

  @Race
  public void wideningAgainstWidening() {
    race(() -> roster.add(a), () -> roster.add(b), () -> roster.add(c));
    then(() -> checkListed(a, b, c));
  }

  @Race
  public void pushAgainstSweep() {
    roster.add(a);
    roster.add(b);
    race(() -> remove(b), () -> roster.add(c));
    then(() -> checkListed(a, c));
  }

  @Race
  public void sweepAgainstSweep() {
    roster.add(a);
    roster.add(b);
    roster.add(c);
    race(() -> remove(b), () -> remove(c));
    then(() -> checkListed(a));
  }

  @Race
  public void walkAgainstSweep() {
    roster.add(a);
    roster.add(b);
    roster.add(c);
    race(() -> check(roster.entries().contains(a)), () -> remove(b));
    then(() -> checkListed(a, c));
  }

  private void remove(Entry entry) {
    entry.gone = true;
    roster.remove(entry);
  }

  private void checkListed(Entry... expected) {
    List<Entry> listed = roster.entries();
    check(listed.size() == expected.length && listed.containsAll(List.of(expected)));
  }

  private static final class Entry extends RosterEntry {
    volatile boolean gone;

    @Override
    protected boolean isGone() {
      return gone;
    }
  }
}
