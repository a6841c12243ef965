package dev.waitgroup.reactor;

import dev.waitgroup.Registration;
import dev.waitgroup.checks.RaceSubject;
import dev.waitgroup.checks.Races;
import dev.waitgroup.checks.Witness;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A wait's start against its disposal. A stand-in for the group shows what stays registered. */
class MonoAwaitLincheckTest {
  private static final String RACES =
      """
      start-against-dispose: busy | subscribe | dispose

      start-against-zero: busy | subscribe | reachZero | dispose
      """;

  @Test
  @Tag("model")
  void disposedWaitIsForgottenAndAnyOtherCompletes() {
    Races.check(Subject.class, RACES);
  }

  public static final class Subject extends RaceSubject {
    private boolean due = true;
    private Runnable registered;
    private final Witness witness = new Witness(this, () -> due);

    public void busy() {
      due = false;
    }

    public void subscribe() {
      MonoAwait.create(() -> due, this::register, () -> null).subscribe(witness);
    }

    public void dispose() {
      witness.cancel();
    }

    public void reachZero() {
      due = true;
      runRegistered();
    }

    private Registration register(Runnable action) {
      registered = action;
      if (due) {
        runRegistered();
      }
      return () -> take() != null;
    }

    private void runRegistered() {
      Runnable action = take();
      if (action != null) {
        action.run();
      }
    }

    private synchronized Runnable take() {
      Runnable action = registered;
      registered = null;
      return action;
    }

    @Override
    protected void expectAtTheEnd() {
      expect(!witness.cancelled || registered == null, "a disposed wait is deregistered");
      expect(witness.cancelled || witness.completed() == due, "a wait completes when it is due");
    }
  }
}
