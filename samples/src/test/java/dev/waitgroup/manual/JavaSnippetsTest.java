package dev.waitgroup.manual;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.Registration;
import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import dev.waitgroup.Token;
import dev.waitgroup.WaitGroup;
import dev.waitgroup.reactor.TaskGroups;
import dev.waitgroup.reactor.WaitGroups;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** The manual's Java. DocsTest holds the pages to it. */
class JavaSnippetsTest {
  private final ExecutorService executor = Executors.newCachedThreadPool();
  private final List<String> files = List.of("a", "b", "c");
  private final List<String> uploaded = new CopyOnWriteArrayList<>();
  private final List<String> log = new CopyOnWriteArrayList<>();

  @AfterEach
  void stopExecutor() {
    executor.shutdownNow();
  }

  @Test
  void threads() throws Exception {
    WaitGroup group = new WaitGroup();
    files.forEach(file -> group.execute(executor, () -> upload(file)));
    group.awaitBlocking();

    assertThat(uploaded).hasSameElementsAs(files);
  }

  @Test
  void anyWorld() throws Exception {
    WaitGroup group = new WaitGroup();
    group.execute(executor, () -> upload("a"));
    WaitGroups.track(group, uploadAsync("b")).subscribe();
    Mono<Void> finished = WaitGroups.await(group); // A pipeline waits without a thread.
    group.awaitBlocking(); // A thread blocks.

    assertThat(uploaded).containsExactlyInAnyOrder("a", "b");
    assertThat(finished.toFuture()).isCompleted();
  }

  @Test
  void counting() throws Exception {
    WaitGroup group = new WaitGroup();
    group.execute(executor, () -> upload("a"));
    group.track(CompletableFuture.runAsync(() -> upload("b"), executor));
    try (Token token = group.enter()) {
      upload("c");
    }
    if (!group.awaitBlocking(Duration.ofSeconds(30))) {
      log.add(group.count() + " uploads are still running");
    }

    assertThat(uploaded).hasSameElementsAs(files);
  }

  @Test
  void callbacks() {
    WaitGroup group = new WaitGroup(1);
    group.toCompletableFuture().thenRun(() -> log.add("finished"));
    Registration registration = group.onZero(() -> log.add("never runs"));
    registration.cancel();
    group.done();

    assertThat(log).containsExactly("finished");
  }

  @Test
  void reactor() {
    WaitGroup group = new WaitGroup();

    WaitGroups.track(group, uploadAsync("e")).subscribe();
    Mono<String> reply = WaitGroups.await(group).thenReturn("all uploaded");

    assertThat(reply.block()).isEqualTo("all uploaded");
    assertThat(uploaded).containsExactly("e");
  }

  @Test
  void reactorTimeout() {
    WaitGroup group = new WaitGroup();

    Mono<Boolean> drained =
        WaitGroups.await(group).thenReturn(true).timeout(Duration.ofSeconds(30), Mono.just(false));

    assertThat(drained.block()).isTrue();
  }

  @Test
  void taskGroup() throws Exception {
    TaskGroup tasks = TaskGroup.create(failure -> log.add(failure.getMessage()));
    tasks.submit("upload a", executor, () -> upload("a"));
    TaskGroups.track(tasks, "upload b", uploadAsync("b")).subscribe();

    tasks.submit(
        "broken",
        executor,
        () -> {
          throw new IOException();
        });
    tasks.awaitBlocking();
    assertThat(uploaded).containsExactlyInAnyOrder("a", "b");
    assertThat(log).containsExactly("task 'broken' failed");
  }

  @Test
  void followUps() throws Exception {
    TaskGroup tasks = TaskGroup.create();

    try (Task request = tasks.enter("request")) {
      tasks.shutdown(); // May happen at any moment, on any thread.
      request.followUps().submit("audit", executor, () -> upload("audit"));
    }

    tasks.awaitBlocking();
    assertThat(uploaded).containsExactly("audit");
  }

  private boolean upload(String file) {
    return uploaded.add(file);
  }

  private Mono<Boolean> uploadAsync(String file) {
    return Mono.fromSupplier(() -> upload(file)).subscribeOn(Schedulers.parallel());
  }
}
