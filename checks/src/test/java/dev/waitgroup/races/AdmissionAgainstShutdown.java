package dev.waitgroup.races;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import dev.waitgroup.TaskGroup;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.ZZ_Result;

/** A task arrives as the group shuts down and is waited for. */
@JCStressTest
@Outcome(id = "true, false", expect = ACCEPTABLE, desc = "Admitted and awaited")
@Outcome(id = "false, true", expect = ACCEPTABLE, desc = "Refused")
@State
public class AdmissionAgainstShutdown {
  private final TaskGroup tasks = TaskGroup.create();

  @Actor
  public void enter(ZZ_Result result) {
    result.r1 = tasks.tryEnter("task") != null;
  }

  @Actor
  public void drain(ZZ_Result result) {
    tasks.shutdown();
    result.r2 = tasks.toCompletableFuture().isDone();
  }
}
