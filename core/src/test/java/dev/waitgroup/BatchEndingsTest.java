package dev.waitgroup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.waitgroup.support.Scenarios;
import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The table of endings, and random trees, for every batch call. */
class BatchEndingsTest extends Fixture {
  enum Fate {
    RETURNS,
    FAILS,
    MEETS_A_CANCELLATION,
    DIES,
    CANCELS_THE_GROUP,
    ANSWERS_THE_GROUP,
    LEAVES_A_FAILING_FOLLOW_UP
  }

  private final AtomicInteger inside = new AtomicInteger();

  @ParameterizedTest
  @CsvSource({
    // The fate, what most calls give, and what mapEach gives that has onFailure.
    "RETURNS, [done], [done]",
    "FAILS, TaskFailedException, [java.io.IOException: boom]",
    "MEETS_A_CANCELLATION, TaskFailedException, [java.util.concurrent.CancellationException]",
    "DIES, TaskFailedException, TaskFailedException",
    "CANCELS_THE_GROUP, CancellationException, CancellationException",
    "ANSWERS_THE_GROUP, CancellationException, CancellationException",
    "LEAVES_A_FAILING_FOLLOW_UP, TaskFailedException, TaskFailedException"
  })
  void everyCallEndsAsTheTableSays(Fate fate, String usual, String carryingOn) {
    for (BatchCall call : BatchCall.values()) {
      String ending;
      try {
        ending = call.run(List.of(1), 1, pool, item -> meet(fate)).toString();
      } catch (Exception thrown) {
        ending = thrown.getClass().getSimpleName();
      }
      assertThat(ending)
          .as(call.name())
          .isEqualTo(call == BatchCall.MAP_EACH_WITH_ON_FAILURE ? carryingOn : usual);
    }
  }

  @Test
  @Tag("long")
  void treeOfBatchesReturnsExactlyWhenItsPlanSaysSoAndLeavesNothingRunning() {
    int seeds = Scenarios.DEEP ? 20_000 : 200;
    int returned = 0;
    for (int seed = 0; seed < seeds; seed++) {
      Node root = Node.random(new Random(seed), 3);
      Throwable thrown = catchThrowable(() -> run(root));
      assertThat(thrown == null).as("seed %d: %s", seed, thrown).isEqualTo(root.succeeds());
      assertThat(inside).as("running after seed %d", seed).hasValue(0);
      returned += thrown == null ? 1 : 0;
    }
    assertThat(returned).isBetween(seeds / 5, seeds * 4 / 5);
  }

  /** A batch of its children or, with no call, a leaf. */
  private record Node(BatchCall call, int limit, List<Node> children, Fate fate) {
    static Node random(Random random, int depth) {
      if (depth == 0 || random.nextInt(5) == 0) {
        Fate[] losses = {Fate.FAILS, Fate.MEETS_A_CANCELLATION};
        return new Node(
            null, 0, List.of(), random.nextInt(3) == 0 ? losses[random.nextInt(2)] : Fate.RETURNS);
      }
      List<BatchCall> calls = List.of(BatchCall.values());
      BatchCall call = calls.get(random.nextInt(calls.size()));
      List<Node> children =
          Stream.generate(() -> random(random, depth - 1)).limit(1 + random.nextInt(3)).toList();
      return new Node(call, 1 + random.nextInt(3), children, null);
    }

    boolean succeeds() {
      if (call == null) {
        return fate == Fate.RETURNS;
      }
      return switch (call) {
        case MAP_EACH_WITH_ON_FAILURE -> true;
        case FIRST_SUCCESS -> children.stream().anyMatch(Node::succeeds);
        default -> children.stream().allMatch(Node::succeeds);
      };
    }
  }

  private Object run(Node node) throws Exception {
    inside.incrementAndGet();
    try {
      if (node.call == null) {
        return meet(node.fate);
      }
      List<Integer> items = IntStream.range(0, node.children.size()).boxed().toList();
      List<Object> got =
          node.call.run(items, node.limit, pool, item -> run(node.children.get(item)));
      // An Error, which no call passes over.
      assertThat(got).hasSize(node.call == BatchCall.FIRST_SUCCESS ? 1 : items.size());
      return got;
    } finally {
      inside.decrementAndGet();
    }
  }

  private Object meet(Fate fate) throws Exception {
    switch (fate) {
      case RETURNS -> {}
      case FAILS -> throw new IOException("boom");
      case MEETS_A_CANCELLATION -> throw new CancellationException();
      case DIES -> throw new LinkageError();
      case CANCELS_THE_GROUP -> TaskGroup.current().cancel();
      case ANSWERS_THE_GROUP -> {
        TaskGroup.current().cancel();
        blockUntilInterrupted();
      }
      case LEAVES_A_FAILING_FOLLOW_UP ->
          TaskGroup.current().submit("follow-up", pool, this::throwBoom);
    }
    return "done";
  }
}
