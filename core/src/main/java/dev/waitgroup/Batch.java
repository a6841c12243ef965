package dev.waitgroup;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The body of {@link TaskScope#map}. The caller's thread takes a slot, pulls an item and submits
 * it. Being the only one who waits for a slot, it needs no line.
 */
final class Batch<T extends @Nullable Object, R extends @Nullable Object> {
  private static final int PAGE = 64;

  private final Executor executor;
  private final TaskScope.Work<? super T, ? extends R> work;

  /** Minus one while the caller waits. */
  private final AtomicInteger freeSlots;

  /** At one, except from when a slot is handed to the waiting caller until the caller has it. */
  private final WaitGroup slotFreed = new WaitGroup(1);

  /** Pages never move, so tasks can write their results while the caller adds more. */
  private final List<@Nullable Object[]> pages = new ArrayList<>();

  private int size;

  Batch(int limit, Executor executor, TaskScope.Work<? super T, ? extends R> work) {
    this.freeSlots = new AtomicInteger(Budget.requireLimit(limit));
    this.executor = executor;
    this.work = work;
  }

  void submitAll(Iterator<? extends T> items, TaskGroup tasks) throws InterruptedException {
    while (takeSlot(tasks) && items.hasNext()) {
      T item = items.next();
      int index = size++;
      if (index % PAGE == 0) {
        pages.add(new Object[PAGE]);
      }
      @Nullable Object[] page = pages.get(index / PAGE);
      new Execution<R>(executor, () -> work.apply(item), /* alwaysRuns= */ false)
          .launch(tasks, "item " + index, (ending, result) -> receive(page, index, result));
    }
  }

  /** Call once the scope has returned. */
  @SuppressWarnings("unchecked") // Only results are stored.
  List<R> results() {
    List<R> results = new ArrayList<>(size);
    for (int index = 0; index < size; index++) {
      results.add((R) pages.get(index / PAGE)[index % PAGE]);
    }
    return Collections.unmodifiableList(results);
  }

  /** Returns false if the scope is lost, so that no further item is pulled. */
  private boolean takeSlot(TaskGroup tasks) throws InterruptedException {
    if (freeSlots.getAndDecrement() == 0) {
      slotFreed.awaitBlocking();
      slotFreed.add(1);
    } else if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    return !tasks.isCancelled();
  }

  /** A failure has cancelled the group by now. */
  private void receive(@Nullable Object[] page, int index, @Nullable R result) {
    page[index % PAGE] = result;
    if (freeSlots.getAndIncrement() < 0) {
      slotFreed.done();
    }
  }
}
