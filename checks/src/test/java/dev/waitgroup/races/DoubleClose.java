package dev.waitgroup.races;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.waitgroup.Token;
import dev.waitgroup.WaitGroup;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.I_Result;

/** Two threads close one token. */
@JCStressTest
@Outcome(id = "1", expect = ACCEPTABLE, desc = "Counted down once")
@State
public class DoubleClose {
  private final WaitGroup group = new WaitGroup(1);
  private final Token token = group.enter();

  @Actor
  public void first() {
    token.close();
  }

  @Actor
  public void second() {
    token.close();
  }

  @Arbiter
  public void check(I_Result result) {
    result.r1 = group.count();
  }
}
