package dev.waitgroup;

import static dev.waitgroup.support.Threads.race;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** Promise 9: tokens, execute and track count exactly once. */
class HelpersTest {
  private final WaitGroup group = new WaitGroup(1);
  private final RuntimeException failure = new RuntimeException("failed");

  @Test
  void tokenClosedFromTwoThreadsCountsOnce() {
    Token token = group.enter();
    assertThat(group.count()).isEqualTo(2);
    race(token::close, token::close);
    assertThat(group.count()).isOne();
  }

  @Test
  void executeCountsBeforeItSubmits() {
    Queue<Runnable> paused = new ArrayDeque<>();
    List<Integer> counts = new ArrayList<>();
    group.execute(
        task -> {
          counts.add(group.count());
          paused.add(task);
        },
        () -> counts.add(group.count()));
    paused.remove().run();
    assertThat(counts).containsExactly(2, 2);
    assertThat(group.count()).isOne();
  }

  @Test
  void executeIsUndoneWhenTheExecutorRefuses() {
    assertThatThrownBy(
            () ->
                group.execute(
                    task -> {
                      throw failure;
                    },
                    () -> {}))
        .isSameAs(failure);
    assertThat(group.count()).isOne();
  }

  @Test
  void taskThatThrowsOnTheCallingThreadCountsDownOnce() {
    assertThatThrownBy(
            () ->
                group.execute(
                    Runnable::run,
                    () -> {
                      throw failure;
                    }))
        .isSameAs(failure);
    assertThat(group.count()).isOne();
  }

  @Test
  void trackCountsUntilAnyKindOfCompletion() {
    List<Consumer<CompletableFuture<String>>> endings =
        List.of(
            stage -> stage.complete("ok"),
            stage -> stage.completeExceptionally(failure),
            stage -> stage.cancel(true));
    for (var ending : endings) {
      CompletableFuture<String> stage = new CompletableFuture<>();
      assertThat(group.track(stage)).isSameAs(stage);
      assertThat(group.count()).isEqualTo(2);
      ending.accept(stage);
      group.track(stage);
      assertThat(group.count()).isOne();
    }
  }

  @Test
  void trackIsUndoneWhenTheStageRefusesACallback() {
    var refusing =
        new CompletableFuture<String>() {
          @Override
          public CompletableFuture<String> whenComplete(
              BiConsumer<? super String, ? super Throwable> action) {
            throw failure;
          }
        };
    assertThatThrownBy(() -> group.track(refusing)).isSameAs(failure);
    assertThat(group.count()).isOne();
  }
}
