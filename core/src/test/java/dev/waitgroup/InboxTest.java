package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class InboxTest {
  private final Inbox<Integer, Object> inbox = new Inbox<>();

  @Test
  void waitSaysWhetherAnItemHasCome() throws Exception {
    assertThat(inbox.await(Duration.ZERO)).isFalse();
    var item = new Item<Integer, Object>(1, 0, Runnable::run, () -> 1, false, inbox::post);
    inbox.post(item);
    assertThat(inbox.await(Duration.ZERO)).isTrue();
    assertThat(inbox.poll()).isSameAs(item);
    assertThat(inbox.await(Duration.ZERO)).isFalse();
  }

  @Test
  void itemThatIsLostInAnEmergencyArrivesOnceAndIncomplete() {
    var item = new Item<Integer, Object>(1, 0, Runnable::run, () -> 1, false, inbox::post);
    item.inEmergency();
    item.receive(Ending.SUCCEEDED, "late");
    assertThat(inbox.poll().completed).isFalse();
    assertThat(inbox.poll()).isNull();
  }
}
