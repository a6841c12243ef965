package dev.waitgroup.internal.limiting;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class VacanciesTest {
  /** Whichever look at the top limit finds room, the watch is due or a relay waits there. */
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5})
  void watchThreeDeepSurvivesABriefVacancy(int lookThatFindsRoom) {
    AtomicInteger looks = new AtomicInteger();
    var top = new Vacancies(() -> looks.incrementAndGet() == lookThatFindsRoom, null, () -> {});
    var inner = new Vacancies(() -> true, new Vacancies(() -> true, top, () -> {}), () -> {});
    inner.add(new BudgetLincheckTest.Counted());
    assertThat(inner.due() != null || !top.isEmpty()).isTrue();
  }
}
