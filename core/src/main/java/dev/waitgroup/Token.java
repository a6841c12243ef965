package dev.waitgroup;

import dev.waitgroup.internal.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** One unit of a group's count, given back by closing it. See {@link WaitGroup#enter}. */
public final class Token implements AutoCloseable {
  private static final VarHandle CLOSED =
      Handles.field(MethodHandles.lookup(), "closed", boolean.class);

  private final WaitGroup group;

  @SuppressWarnings("UnusedVariable") // Used through CLOSED.
  private volatile boolean closed;

  Token(WaitGroup group) {
    this.group = group;
  }

  /**
   * Counts down, as {@link WaitGroup#done} does. Only the first call counts, whichever threads make
   * the calls.
   *
   * @throws IllegalStateException if a stray {@code done()} has already taken the count to zero
   */
  @Override
  public void close() {
    if (CLOSED.compareAndSet(this, false, true)) {
      group.done();
    }
  }
}
