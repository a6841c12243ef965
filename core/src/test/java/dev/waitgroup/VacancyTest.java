package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.internal.waiting.Waiter;
import java.util.List;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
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
