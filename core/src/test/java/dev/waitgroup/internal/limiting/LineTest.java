package dev.waitgroup.internal.limiting;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What a line costs, counted in looks at entries. */
class LineTest {
  private static final int SIZE = 1_000;

  private final Line<Entry> line = new Line<>();
  private final List<Entry> entries = Stream.generate(Entry::new).limit(SIZE).toList();
  private int looks;

  private final class Entry implements Line.Entry {
    boolean waiting = true;

    Entry() {
      line.add(this);
    }

    void desert() {
      waiting = false;
      line.deserted();
    }

    @Override
    public boolean isWaiting() {
      looks++;
      return waiting;
    }
  }

  @Test
  void servingTakesAFewLooks() {
    for (Entry entry : entries) {
      assertThat(line.first()).isSameAs(entry);
      entry.waiting = false;
    }
    assertThat(line.first()).isNull();
    assertThat(line.isEmpty()).isTrue();
    assertThat(looks).isLessThan(3 * SIZE);
  }

  @Test
  void desertingTakesAFewLooksAndLeavesNothing() {
    entries.forEach(Entry::desert);
    assertThat(line.isEmpty()).isTrue();
    assertThat(looks).isLessThan(3 * SIZE);
  }

  @Test
  void lineThatWasLongOnceKeepsNoDeserterLater() {
    entries.get(0).desert();
    entries.forEach(entry -> entry.waiting = false);
    assertThat(line.first()).isNull();
    new Entry().desert();
    assertThat(line.isEmpty()).isTrue();
  }
}
