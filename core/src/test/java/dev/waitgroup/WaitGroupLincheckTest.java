package dev.waitgroup;

import dev.waitgroup.support.Scenarios;
import java.util.List;
import java.util.stream.IntStream;
import org.jetbrains.lincheck.Lincheck;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Linearizability against {@link Model}, and obstruction-freedom. */
class WaitGroupLincheckTest {
  /** A name and a scenario on each line. {@code -Drace=name} picks one. */
  private static final List<String> RACES =
      """
      done-against-enrol: start 1 0 | enrol 0 | done | enrol 1
      done-against-a-future: start 1 0 | enrolFuture 0 | done
      first-add-against-enrol: start 0 0 | add 1 | enrol 0 | count
      surplus-done-against-enrol: start 0 0 | done | enrol 0
      two-cancels-against-release: start 1 0; enrol 0 | cancel 0 | done | cancel 0
      cancel-after-seeing-zero: start 1 0; enrol 0 | done | count; cancel 0
      two-cancels-against-reuse: start 1 0; enrol 0 | cancel 0 | done; add 1 | cancel 0
      enrol-and-cancel-against-release: start 1 0 | enrol 0; cancel 0 | done
      reuse-against-a-late-releaser: start 1 0; enrol 0 | done | add 1; enrol 1
      two-releasers-and-no-canceller: start 1 0; enrol 0 | done | add 1; enrol 1; done
      enrolment-behind-a-later-round: start 1 0 | enrol 0 | done | add 1; enrol 1
      two-releasers: start 1 0; enrol 0 | done | add 1; enrol 1; done; add 1; cancel 1
      enrolments-that-straddle-a-zero: start 1 0 | enrol 0 | done; add 1 | enrol 1
      checked-add-against-enrol: start 2 0 | add -2 | enrol 0 | add 2
      surplus-done-against-add: start 0 0 | done; count | add 1; enrol 0 | done
      the-maximum: start 1073741824 0 | add 1; count | done; count | add 1
      sweep-against-enrol: start 1 0; enrol 0; enrol 1 | cancel 1 | enrol 2 | cancel 0
      sweep-against-release: start 1 0; enrol 0; enrol 1; enrol 2 | cancel 1 | done | add 1; enrol 3
      wrap-around: start 1 4294967294; enrol 0 | enrol 1 | done; add 1 | enrol 2
      """
          .lines()
          .filter(line -> line.matches(System.getProperty("race", ".*") + ": .*"))
          .map(line -> line.replaceFirst(".*: ", ""))
          .toList();

  private final Scenarios scenarios =
      new Scenarios(Subject.class, Model.class, "count; endings; drain; endings");

  @Test
  @Tag("model")
  void knownRacesAreSafe() {
    scenarios.modelCheck(RACES, Scenarios.DEEP ? 10_000 : 150);
  }

  @Test
  @Tag("model")
  void randomScenariosAreSafe() {
    scenarios.modelCheck(random(Scenarios.DEEP ? 50 : 5), Scenarios.DEEP ? 1_000 : 100);
  }

  @Test
  void bothHoldOnRealThreads() {
    scenarios.stress(RACES, Scenarios.DEEP ? 20_000 : 500);
    scenarios.stress(random(Scenarios.DEEP ? 50 : 5), Scenarios.DEEP ? 5_000 : 500);
  }

  @Test
  @Tag("model")
  void lastDoneMayFallBetweenAnyTwoStepsOfABlockingWait() {
    Lincheck.runConcurrentTest(
        Scenarios.DEEP ? 3_000 : 200,
        () -> {
          WaitGroup group = new WaitGroup(1);
          int[] seen = {-1};
          Scenarios.together(
              group::done,
              () -> {
                group.awaitUninterruptibly();
                seen[0] = group.count();
              });
          Scenarios.check(seen[0] == 0);
        });
  }

  @Test
  @Tag("model")
  void tokenClosedFromTwoThreadsCountsOnce() {
    Lincheck.runConcurrentTest(
        100,
        () -> {
          WaitGroup group = new WaitGroup(1);
          Token token = group.enter();
          Scenarios.together(token::close, token::close);
          Scenarios.check(group.count() == 1);
        });
  }

  private static List<String> random(int count) {
    return IntStream.range(0, count).mapToObj(seed -> new RandomCalls(seed).scenario()).toList();
  }
}
