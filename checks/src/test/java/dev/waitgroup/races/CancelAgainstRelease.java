package dev.waitgroup.races;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.waitgroup.Registration;
import dev.waitgroup.WaitGroup;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.ZI_Result;

/** A waiter leaves as its zero comes. */
@JCStressTest
@Outcome(id = "true, 0", expect = ACCEPTABLE, desc = "Withdrawn")
@Outcome(id = "false, 1", expect = ACCEPTABLE, desc = "Fired")
@State
public class CancelAgainstRelease {
  private final WaitGroup group = new WaitGroup(1);
  private final AtomicInteger ran = new AtomicInteger();
  private final Registration registration = group.onZero(ran::incrementAndGet);

  @Actor
  public void done() {
    group.done();
  }

  @Actor
  public void cancel(ZI_Result result) {
    result.r1 = registration.cancel();
  }

  @Arbiter
  public void check(ZI_Result result) {
    result.r2 = ran.get();
  }
}
