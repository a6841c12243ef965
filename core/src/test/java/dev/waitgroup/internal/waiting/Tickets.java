package dev.waitgroup.internal.waiting;

import java.lang.reflect.Field;

/** Opens the state word to the tests of other packages. */
public final class Tickets {
  private Tickets() {}

  public static long draw(WaiterQueue queue) {
    return queue.drawTicket();
  }

  public static Field word() throws NoSuchFieldException {
    Field word = StateWord.class.getDeclaredField("word");
    word.setAccessible(true);
    return word;
  }
}
