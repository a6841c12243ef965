package dev.waitgroup;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Seeded random calls on {@link Operations}, in the notation of {@link Scenarios}. */
final class RandomCalls {
  private static final int MAX = WaitGroup.MAX_COUNT;
  private static final int[] COUNTS = {0, 1, 1, 1, 2, MAX - 1, MAX};
  private static final long[] TICKETS = {0, (1L << 30) - 2, (1L << 31) - 2, (1L << 32) - 2};
  private static final int[] DELTAS = {1, 1, 1, -1, 0, 2, -2, MAX, -MAX, Integer.MIN_VALUE};

  private final Random random;
  private int slots;

  RandomCalls(long seed) {
    // Close seeds would begin with close numbers.
    random = new Random(seed * 0x9E3779B97F4A7C15L);
  }

  /** A set-up and three threads, with three calls each. */
  String scenario() {
    List<Integer> known = new ArrayList<>();
    StringBuilder text =
        new StringBuilder(start()).append("; ").append(String.join("; ", calls(3, known)));
    for (int thread = 0; thread < 3; thread++) {
      text.append(" | ").append(String.join("; ", calls(3, new ArrayList<>(known))));
    }
    return text.toString();
  }

  String start() {
    return "start "
        + COUNTS[random.nextInt(COUNTS.length)]
        + " "
        + TICKETS[random.nextInt(TICKETS.length)];
  }

  /** Cancels only slots in {@code known}, and adds those that it enrols. */
  List<String> calls(int length, List<Integer> known) {
    return Stream.generate(() -> call(known)).limit(length).toList();
  }

  private String call(List<Integer> known) {
    int choice = random.nextInt(10);
    if (choice < 3 && slots < Operations.SLOTS) {
      known.add(slots);
      return "enrol " + slots++;
    }
    if (choice < 5 && !known.isEmpty()) {
      return "cancel " + known.get(random.nextInt(known.size()));
    }
    if (choice < 7) {
      return "done";
    }
    return choice < 9 ? "add " + DELTAS[random.nextInt(DELTAS.length)] : "count";
  }
}
