package dev.waitgroup.races;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.waitgroup.WaitGroup;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.I_Result;

/** The last done races a newcomer. Here as in each race, an outcome that is not listed fails. */
@JCStressTest
@Outcome(id = "1", expect = ACCEPTABLE, desc = "Ran once")
@State
public class DoneAgainstEnrol {
  private final WaitGroup group = new WaitGroup(1);
  private final AtomicInteger ran = new AtomicInteger();

  @Actor
  public void done() {
    group.done();
  }

  @Actor
  public void enrol() {
    group.onZero(ran::incrementAndGet);
  }

  @Arbiter
  public void check(I_Result result) {
    result.r1 = ran.get();
  }
}
