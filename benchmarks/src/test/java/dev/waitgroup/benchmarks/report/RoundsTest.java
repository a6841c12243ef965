package dev.waitgroup.benchmarks.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

class RoundsTest {
  private final Rounds steady = rounds(8, 8, 8, 8, 8);

  @Test
  void oneWildRoundMovesNeitherTheRatioNorItsSpread() {
    assertThat(rounds(4, 3, 400, 4, 5).to(steady)).isEqualTo(new Rounds.Ratio(0.5, 0.125));
  }

  @Test
  void twoWildRoundsShowInTheSpread() {
    assertThat(rounds(4, 4, 400, 4, 40).to(steady)).isEqualTo(new Rounds.Ratio(0.5, 4.5));
  }

  @Test
  void slowSpellsThatMeetBothSidesCancelOut() {
    assertThat(rounds(1, 2, 3, 4, 5).to(rounds(2, 4, 6, 8, 10)))
        .isEqualTo(new Rounds.Ratio(0.5, 0));
  }

  private static Rounds rounds(double... values) {
    return new Rounds(DoubleStream.of(values).boxed().toList());
  }
}
