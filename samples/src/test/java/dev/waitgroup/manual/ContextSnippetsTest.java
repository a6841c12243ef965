package dev.waitgroup.manual;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.Registration;
import dev.waitgroup.TaskGroup;
import dev.waitgroup.reactor.TaskGroups;
import io.micrometer.context.ContextRegistry;
import io.micrometer.context.ContextSnapshotFactory;
import io.opentelemetry.api.baggage.Baggage;
import io.opentelemetry.context.Context;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

/** The manual's carriers, each with the real library. */
class ContextSnippetsTest {
  private static final ThreadLocal<String> USER = new ThreadLocal<>();
  private static final Executor NEW_THREAD = job -> new Thread(job).start();

  private final TaskGroup limited = TaskGroup.create().limitedTo(2);
  private Registration carrier = () -> true;

  @AfterEach
  void tidyUp() {
    carrier.cancel();
    USER.remove();
    ContextRegistry.getInstance().removeThreadLocalAccessor("user");
  }

  @Test
  void openTelemetry() {
    carrier =
        // OpenTelemetry
        TaskGroup.carryContext(job -> Context.current().wrap(job));
    checkEachRunsAsItself(
        Context.taskWrapping(NEW_THREAD),
        (user, submit) ->
            Context.root().with(Baggage.builder().put("user", user).build()).wrap(submit).run(),
        () -> Baggage.current().getEntryValue("user"));
  }

  @Test
  void micrometer() {
    ContextRegistry.getInstance().registerThreadLocalAccessor("user", USER);
    var snapshots = ContextSnapshotFactory.builder().clearMissing(true).build();
    carrier =
        // Micrometer
        TaskGroup.carryContext(job -> snapshots.captureAll().wrap(job));
    checkEachRunsAsItself(
        job -> NEW_THREAD.execute(snapshots.captureAll().wrap(job)),
        ContextSnippetsTest::runAs,
        USER::get);
  }

  @Test
  void plainThreadLocal() {
    carrier =
        // A ThreadLocal of your own
        TaskGroup.carryContext(job -> as(USER.get(), job));
    checkEachRunsAsItself(
        job -> NEW_THREAD.execute(as(USER.get(), job)), ContextSnippetsTest::runAs, USER::get);
  }

  @Test
  void reactorCapturesBeforeTheWait() {
    ContextRegistry.getInstance().registerThreadLocalAccessor("user", USER);
    var holders = List.of(limited.enter("a"), limited.enter("b"));
    CompletableFuture<String> seen = new CompletableFuture<>();
    Mono<Boolean> audit =
        Mono.deferContextual(context -> Mono.just(seen.complete(context.get("user"))));
    USER.set("bob");
    var now = ContextSnapshotFactory.builder().build().captureAll();
    TaskGroups.launch(limited, "audit", audit.contextWrite(now::updateContext));
    USER.set("ann");
    holders.get(0).close();
    assertThat(seen).isCompletedWithValue("bob");
  }

  static Runnable as(String user, Runnable job) {
    return () -> {
      String before = USER.get();
      USER.set(user);
      try {
        job.run();
      } finally {
        USER.set(before);
      }
    };
  }

  private static void runAs(String user, Runnable job) {
    as(user, job).run();
  }

  private void checkEachRunsAsItself(
      Executor copying, BiConsumer<String, Runnable> runAs, Supplier<String> whoAmI) {
    CompletableFuture<Void> allSubmitted = new CompletableFuture<>();
    List<String> users = IntStream.range(0, 20).mapToObj(i -> "user" + i).toList();
    List<CompletableFuture<String>> seen = new ArrayList<>();
    for (String user : users) {
      runAs.accept(
          user,
          () ->
              seen.add(
                  limited.submit(
                      user,
                      copying,
                      () -> {
                        allSubmitted.join();
                        return whoAmI.get();
                      })));
    }
    allSubmitted.complete(null);
    assertThat(seen).map(CompletableFuture::join).isEqualTo(users);
  }
}
