package dev.waitgroup.reactor;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.TaskGroup;
import dev.waitgroup.WaitGroup;
import io.micrometer.context.ContextRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import reactor.core.Scannable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.test.StepVerifier;
import reactor.util.context.Context;

/** The operators take part in Reactor's cross-cutting features as built-in ones do. */
class HooksTest {
  private static final ThreadLocal<String> USER = new ThreadLocal<>();
  private final WaitGroup group = new WaitGroup();

  @AfterEach
  void reset() {
    Hooks.resetOnEachOperator();
    Hooks.disableAutomaticContextPropagation();
    ContextRegistry.getInstance().removeThreadLocalAccessor("user");
  }

  @Test
  void assemblyHookSeesEachOperator() {
    List<String> steps = new ArrayList<>();
    Mono<Object> mono = Mono.never();
    Flux<Object> flux = Flux.never();
    Hooks.onEachOperator(
        publisher -> {
          steps.add(Scannable.from(publisher).stepName());
          return publisher;
        });
    WaitGroups.await(group);
    WaitGroups.track(group, mono);
    WaitGroups.track(group, flux);
    assertThat(steps).containsExactly("await", "track", "track");
  }

  @Test
  void contextReachesTheSource() {
    Mono<String> user = Mono.deferContextual(context -> Mono.just(context.get("user")));
    StepVerifier.create(WaitGroups.track(group, user).contextWrite(Context.of("user", "ada")))
        .expectNext("ada")
        .verifyComplete();
  }

  @Test
  void threadLocalsAreRestoredOnTheReleasingThread() {
    ContextRegistry.getInstance().registerThreadLocalAccessor("user", USER);
    Hooks.enableAutomaticContextPropagation();
    TaskGroup tasks = TaskGroup.create();
    List<String> seen = new CopyOnWriteArrayList<>();
    group.add(1);
    for (Mono<?> mono :
        List.of(WaitGroups.await(group), TaskGroups.track(tasks, "task", Mono.never()))) {
      mono.doOnTerminate(() -> seen.add(USER.get()))
          .onErrorComplete()
          .contextWrite(Context.of("user", "ada"))
          .subscribe();
    }
    CompletableFuture.runAsync(
            () -> {
              group.done();
              tasks.cancel();
              seen.add(USER.get());
            })
        .join();
    assertThat(seen).containsExactly("ada", "ada", null);
  }
}
