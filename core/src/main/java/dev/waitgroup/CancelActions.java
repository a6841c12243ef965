package dev.waitgroup;

import dev.waitgroup.internal.waiting.Actions;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The {@code onCancel} actions of one task, newest first, and who added each. */
final class CancelActions extends Stoppable {
  private final Runnable action;
  private final Thread owner = Thread.currentThread();
  private final @Nullable CancelActions earlier;

  CancelActions(Runnable action, @Nullable CancelActions earlier) {
    this.action = action;
    this.earlier = earlier;
  }

  @Override
  void stop() {
    for (CancelActions next = this; next != null; next = next.earlier) {
      Actions.runGuarded(next.action);
    }
  }

  @Override
  void listOwners(Set<Thread> owners) {
    for (CancelActions next = this; next != null; next = next.earlier) {
      owners.add(next.owner);
    }
  }
}
