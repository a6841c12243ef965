package dev.waitgroup.races;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.I_Result;

/** Plain writes are visible after this kind of wait. */
@JCStressTest
@Outcome(id = "2", expect = ACCEPTABLE, desc = "Saw both")
@State
public class WritesSeenByBlocking {
  private final Writes writes = new Writes();

  @Actor
  public void task() {
    writes.finishFirst();
  }

  @Actor
  public void waiter(I_Result result) {
    writes.finishSecond();
    writes.group.awaitUninterruptibly();
    result.r1 = writes.seen();
  }
}
