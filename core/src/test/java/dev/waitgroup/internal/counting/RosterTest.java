package dev.waitgroup.internal.counting;

import static dev.waitgroup.support.Threads.spawn;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What leaving costs, counted in looks at entries. */
class RosterTest {
  private static final int SIZE = 1_000;

  private final Roster<Entry> roster = new Roster<>();
  private int looks;

  private final class Entry extends RosterEntry {
    boolean gone;

    Entry() {
      roster.add(this);
    }

    void leave() {
      gone = true;
      roster.remove(this);
    }

    @Override
    protected boolean isGone() {
      looks++;
      return gone;
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void leavingTakesAFewLooksAndTheListFollowsThoseWhoStay(boolean newestFirst) {
    List<Entry> entries = new ArrayList<>(Stream.generate(Entry::new).limit(SIZE).toList());
    Entry stays = new Entry();
    if (newestFirst) {
      Collections.reverse(entries);
    }
    entries.forEach(Entry::leave);
    assertThat(looks).isLessThan(20 * SIZE);
    looks = 0;
    assertThat(roster.entries()).containsExactly(stays);
    assertThat(looks).isLessThan(4);
  }

  @Test
  void entryThatIsKeptKeepsNoOtherThatHasGone() {
    Entry stays = new Entry();
    List<Entry> entries = Stream.generate(Entry::new).limit(10).toList();
    entries.forEach(entry -> entry.gone = true);
    roster.remove(entries.get(0));
    assertThat(entries).allMatch(entry -> entry.next == stays);
  }

  @Test
  void widenedRosterListsTheEntriesOfEveryLane() throws Exception {
    List<Entry> entries = new ArrayList<>(List.of(new Entry()));
    var width = Roster.class.getDeclaredField("WIDTH");
    var lanes = Roster.class.getDeclaredField("lanes");
    width.setAccessible(true);
    lanes.setAccessible(true);
    lanes.set(roster, new AtomicReferenceArray<>(width.getInt(null)));
    for (int i = 0; i < 2 * width.getInt(null); i++) {
      spawn(() -> entries.add(new Entry())).join();
    }
    assertThat(roster.entries()).containsExactlyInAnyOrderElementsOf(entries);
    assertThat(entries.stream().map(entry -> entry.lane).distinct()).hasSizeGreaterThan(4);
  }
}
