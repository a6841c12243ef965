package dev.waitgroup.reactor;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.reactivestreams.Subscription;

class StandInTest {
  /** Otherwise a source that arrives between the two steps of a cancel is never cancelled. */
  @Test
  void showsAsCancelledBeforeItLooksForTheSource() {
    StandIn standIn = new StandIn();
    List<Boolean> seen = new ArrayList<>();
    standIn.replaceWith(
        new Subscription() {
          @Override
          public void request(long demand) {}

          @Override
          public void cancel() {
            seen.add(standIn.wasCancelled());
          }
        });
    standIn.cancel();
    assertThat(seen).containsExactly(true);
  }
}
