package dev.waitgroup.races;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.waitgroup.WaitGroup;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;

/** A new round begins while the last one is still being released. */
@JCStressTest
@Outcome(id = "1, 0", expect = ACCEPTABLE, desc = "The old waiter ran and the new one waits")
@State
public class ReuseAgainstLateReleaser {
  private final WaitGroup group = new WaitGroup(1);
  private final AtomicInteger ran = new AtomicInteger();
  private final AtomicInteger ranEarly = new AtomicInteger();

  public ReuseAgainstLateReleaser() {
    group.onZero(ran::incrementAndGet);
  }

  @Actor
  public void done() {
    group.done();
  }

  @Actor
  public void reuse() {
    while (group.count() > 0) {
      Thread.onSpinWait();
    }
    group.add(1);
    group.onZero(ranEarly::incrementAndGet);
  }

  @Arbiter
  public void check(II_Result result) {
    result.r1 = ran.get();
    result.r2 = ranEarly.get();
  }
}
