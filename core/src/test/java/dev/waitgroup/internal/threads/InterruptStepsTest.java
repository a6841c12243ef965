package dev.waitgroup.internal.threads;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Two nested runs, where one's canceller acts between two steps of the other's. */
class InterruptStepsTest {
  private ThreadRun outer;
  private ThreadRun inner;
  private Runnable beforeLooking;
  private Runnable afterInterrupting;

  @Test
  void innerInterruptThatLandsAsTheOuterLooksIsNotTakenForAStrangers() {
    inNestedRuns(
        () -> {
          beforeLooking = inner::interrupt;
          outer.interrupt();
          endBothAndExpect(/* afterInner= */ true, /* afterOuter= */ false);
        });
  }

  @Test
  void innerInterruptIsCountedBeforeItLands() {
    inNestedRuns(
        () -> {
          afterInterrupting = outer::interrupt;
          inner.interrupt();
          endBothAndExpect(/* afterInner= */ true, /* afterOuter= */ false);
        });
  }

  @Test
  void outerInterruptThatTheInnerFindsIsNotTakenForAStrangers() {
    inNestedRuns(
        () -> {
          outer.interrupt();
          inner.interrupt();
          endBothAndExpect(/* afterInner= */ true, /* afterOuter= */ false);
        });
  }

  @Test
  void strangersInterruptSurvivesBothRuns() {
    inNestedRuns(
        () -> {
          Thread.currentThread().interrupt();
          inner.interrupt();
          outer.interrupt();
          endBothAndExpect(/* afterInner= */ true, /* afterOuter= */ true);
        });
  }

  @Test
  void runThatIsOverIsNotInterrupted() {
    inNestedRuns(
        () -> {
          endBothAndExpect(/* afterInner= */ false, /* afterOuter= */ false);
          inner.interrupt();
          assertThat(Thread.interrupted()).isFalse();
        });
  }

  private void endBothAndExpect(boolean afterInner, boolean afterOuter) {
    inner.end(false);
    assertThat(Thread.currentThread().isInterrupted()).isEqualTo(afterInner);
    outer.end(false);
    assertThat(Thread.interrupted()).isEqualTo(afterOuter);
  }

  private void inNestedRuns(Runnable steps) {
    CompletableFuture.runAsync(
            () -> {
              outer = ThreadRun.begin(null, /* onSubmitter= */ false);
              inner = ThreadRun.begin(null, /* onSubmitter= */ true);
              steps.run();
            },
            job -> new HookedThread(job).start())
        .join();
  }

  /** Runs each hook once. */
  private final class HookedThread extends Thread {
    HookedThread(Runnable job) {
      super(job);
    }

    @Override
    public boolean isInterrupted() {
      Runnable hook = beforeLooking;
      beforeLooking = null;
      if (hook != null) {
        hook.run();
      }
      return super.isInterrupted();
    }

    @Override
    public void interrupt() {
      super.interrupt();
      Runnable hook = afterInterrupting;
      afterInterrupting = null;
      if (hook != null) {
        hook.run();
      }
    }
  }
}
