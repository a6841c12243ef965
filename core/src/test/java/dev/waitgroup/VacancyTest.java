package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.internal.limiting.Watch;
import dev.waitgroup.internal.waiting.Waiter;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.openjdk.jol.info.GraphLayout;

/** Back-pressure through whenVacant. */
class VacancyTest extends Fixture {
  private final TaskGroup one = tasks.limitedTo(1);

  @Test
  void completesOnlyWhenANewcomerWouldNotWait() {
    assertThat(List.of(tasks.whenVacant(), one.whenVacant())).allMatch(Future::isDone);
    Task holder = one.enter("holder");
    one.submit("waiting", paused::add, () -> 1);
    var vacant = one.whenVacant();
    holder.close();
    assertThat(vacant).isNotDone();
    runPaused();
    assertThat(vacant).isCompleted();
  }

  @Test
  void producerThatTakesTheSlotSendsTheOthersBackToWaiting() {
    Task holder = one.enter("holder");
    var producers =
        Stream.generate(() -> one.whenVacant().thenApply(vacant -> one.enter("next")))
            .limit(2)
            .toList();
    holder.close();
    assertThat(producers).filteredOn(Future::isDone).hasSize(1);
    producers.stream().filter(Future::isDone).findAny().orElseThrow().join().close();
    assertThat(producers).allSatisfy(producer -> assertThat(producer).isCompleted());
  }

  @Test
  void waitsForEveryLimit() {
    TaskGroup inner = one.limitedTo(1);
    Task first = inner.enter("first");
    one.submit("second", paused::add, () -> 1);
    var vacant = inner.whenVacant();
    first.close();
    assertThat(vacant).isNotDone();
    runPaused();
    assertThat(vacant).isCompleted();
  }

  @Test
  void completesOnceTheViewRefusesWork() {
    TaskGroup followUps = one.enter("request").followUps().limitedTo(1);
    followUps.enter("holder");
    var plain = one.whenVacant();
    var sponsored = followUps.whenVacant();
    tasks.shutdown();
    assertThat(plain).isCompleted();
    assertThat(one.whenVacant()).isCompleted();
    assertThat(sponsored).isNotDone();
    tasks.cancel();
    assertThat(sponsored).isCompleted();
  }

  @Test
  void completesWhenTheSponsorOfItsViewEnds() {
    Task request = tasks.enter("request");
    TaskGroup followUps = request.followUps().limitedTo(1);
    followUps.enter("holder");
    tasks.shutdown();
    var vacant = followUps.whenVacant();
    request.close();
    assertThat(vacant).isCompleted();
  }

  /** Each end that looked at every wait would make this take hours. */
  @ParameterizedTest
  @ValueSource(strings = {"plain", "nested", "each its own inner limit", "follow-ups in a drain"})
  @Tag("long")
  void costOfAnEndDoesNotGrowWithTheWaits(String shape) {
    Task sponsor = tasks.enter("sponsor");
    Task holder = one.enter("holder");
    TaskGroup nested = one.limitedTo(1);
    if (shape.startsWith("follow-ups")) {
      tasks.shutdown();
    }
    Queue<Task> entered = new ArrayDeque<>(List.of(holder));
    int waits = 50_000;
    for (int i = 0; i < waits; i++) {
      TaskGroup view =
          switch (shape) {
            case "plain" -> one;
            case "nested" -> nested;
            case "each its own inner limit" -> one.limitedTo(1);
            default -> sponsor.followUps().limitedBy(one);
          };
      view.whenVacant().thenRun(() -> entered.add(view.enter("next")));
    }
    for (int i = 0; i <= waits; i++) {
      assertThat(entered).hasSize(1);
      entered.remove().close();
    }
    assertThat(tasks.count()).isOne();
  }

  @Test
  void waitThatIsGivenUpLeavesNothingInAnOuterLimit() {
    one.enter("holder");
    IntStream.range(0, 100).forEach(i -> one.limitedTo(1).whenVacant().cancel(false));
    assertThat(GraphLayout.parseInstance(one).getClasses())
        .noneMatch(Watch.class::isAssignableFrom);
  }

  @Test
  void waitsThatEndLeaveNothingBehind() {
    for (int i = 0; i < 100; i++) {
      Task holder = one.enter("holder");
      one.whenVacant();
      holder.close();
    }
    one.enter("holder");
    IntStream.range(0, 100).forEach(i -> one.whenVacant().cancel(false));
    assertThat(GraphLayout.parseInstance(one).getClasses())
        .doesNotContain(Vacancy.class)
        .noneMatch(Waiter.class::isAssignableFrom);
  }
}
