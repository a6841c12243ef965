package dev.waitgroup;

import static dev.waitgroup.support.Threads.untilCollected;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.ref.WeakReference;
import java.util.List;
import org.junit.jupiter.api.Test;

class ToldTest {
  private final Told told = new Told();

  @Test
  void eachErrorIsNewOnceThoughItEqualsAnother() {
    class Alike extends Exception {
      private static final long serialVersionUID = 1;

      @Override
      public boolean equals(Object other) {
        return other instanceof Alike;
      }

      @Override
      public int hashCode() {
        return 1;
      }
    }
    Exception error = new Alike();
    assertThat(List.of(told.add(error), told.add(error), told.add(new Alike())))
        .containsExactly(true, false, true);
  }

  @Test
  void errorIsNotKeptAlive() {
    Exception error = new Exception();
    told.add(error);
    var reference = new WeakReference<>(error);
    error = null;
    untilCollected(reference);
    assertThat(told.add(new Exception())).isTrue();
  }
}
