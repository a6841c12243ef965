package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;

class SpinningTest {
  @Test
  void platformThreadSpinsUnlessThereIsOneCpu() {
    assertThat(Spinning.allowance(7))
        .isEqualTo(Runtime.getRuntime().availableProcessors() > 1 ? 7 : 0);
  }

  @Test
  @EnabledForJreRange(min = JRE.JAVA_21)
  void virtualThreadNeverSpins() throws Exception {
    var allowance = new FutureTask<>(() -> Spinning.allowance(7));
    Thread.class.getMethod("startVirtualThread", Runnable.class).invoke(null, allowance);
    assertThat(allowance.get()).isZero();
  }
}
