package dev.waitgroup.internal.limiting;

import dev.waitgroup.internal.threads.Errand;
import dev.waitgroup.internal.threads.Starter;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** A limit's errands that start no task. Their starter is not held up by a start that blocks. */
final class SideLine implements Starter.Agenda {
  private final Queue<Errand> errands = new ConcurrentLinkedQueue<>();
  private final Starter starter = new Starter(this);
  private final BooleanSupplier isSolo;

  SideLine(BooleanSupplier isSolo) {
    this.isSolo = isSolo;
  }

  void add(Errand errand) {
    errands.add(errand);
    starter.wake();
  }

  @Override
  public @Nullable Errand next() {
    return errands.poll();
  }

  @Override
  public boolean isSolo() {
    return isSolo.getAsBoolean();
  }
}
