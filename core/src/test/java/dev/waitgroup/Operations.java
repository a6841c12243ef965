package dev.waitgroup;

import java.util.List;

/** What the model checks do to a group. Waiters live in numbered slots. */
public interface Operations {
  int SLOTS = 16;

  void start(int count, long lastTicket);

  /** Returns "ok" or the message of the refusal. */
  String add(int delta);

  String done();

  int count();

  void enrol(int slot);

  void enrolFuture(int slot);

  Answer cancel(int slot);

  /** For each slot, how often it has ended, by firing or by withdrawal. Asked when all is quiet. */
  List<Integer> endings();

  /** Takes the count to zero. */
  void drain();

  /**
   * What {@code cancel} said. If the count has reached zero and risen again, the releaser may or
   * may not have got there first, so the model then answers {@link #EITHER}, which equals both.
   */
  record Answer(String text) {
    static final Answer WITHDRAWN = new Answer("withdrawn");
    static final Answer TOO_LATE = new Answer("too late");
    static final Answer EITHER = new Answer("either");

    @Override
    public boolean equals(Object other) {
      return other instanceof Answer that
          && (text.equals(that.text) || text.equals(EITHER.text) || that.text.equals(EITHER.text));
    }

    @Override
    public int hashCode() {
      return 0;
    }
  }
}
