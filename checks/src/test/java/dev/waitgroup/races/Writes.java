package dev.waitgroup.races;

import dev.waitgroup.WaitGroup;

/**
 * Two tasks make plain writes and count down. One of them also starts the wait, so the other's
 * write crosses threads whichever of them reaches zero.
 */
final class Writes {
  final WaitGroup group = new WaitGroup(2);
  private int first;
  private int second;

  void finishFirst() {
    first = 1;
    group.done();
  }

  void finishSecond() {
    second = 1;
    group.done();
  }

  int seen() {
    return first + second;
  }
}
