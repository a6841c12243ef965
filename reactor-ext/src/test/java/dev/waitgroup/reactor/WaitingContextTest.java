package dev.waitgroup.reactor;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import io.micrometer.context.ContextRegistry;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.test.StepVerifier;
import reactor.util.context.Context;

/** The thread-locals of a source that the group starts or cancels on someone else's thread. */
class WaitingContextTest extends Fixture {
  private static final ThreadLocal<String> USER = new ThreadLocal<>();

  private final TaskGroup one = tasks.limitedTo(1);

  @AfterEach
  void reset() {
    USER.remove();
    Schedulers.resetOnScheduleHook("user");
    ContextRegistry.getInstance().removeThreadLocalAccessor("user");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void scheduleHookCarriesTheSubmittersUserAcrossTheWait(boolean restores) throws Exception {
    Schedulers.onScheduleHook("user", job -> as(USER.get(), job, restores));
    Mono<Object> work = Mono.fromRunnable(() -> events.add(USER.get()));
    Task anns = one.enter("ann's");
    USER.set("bob");
    TaskGroups.launch(one, "bob's", work);
    USER.set("cy");
    TaskGroups.launch(one, "cy's", work.subscribeOn(Schedulers.boundedElastic()));

    USER.set("ann");
    anns.close();
    tasks.awaitBlocking();

    assertThat(events).containsExactly("bob", "cy");
    assertThat(USER.get()).isEqualTo("ann");
  }

  @Test
  void hookThatNeedsAUserIsNotUpsetByAThreadThatHasNone() {
    Schedulers.onScheduleHook("user", job -> as(requireNonNull(USER.get()), job, true));
    Task holder = one.enter("holder");
    USER.set("bob");
    var user = TaskGroups.track(one, "bob's", Mono.fromSupplier(USER::get)).toFuture();
    USER.remove();
    holder.close();
    assertThat(user).isCompletedWithValue("bob");
  }

  @Test
  void hookThatSkipsItsJobFailsTheSourceAndFreesTheSlot() {
    List<Runnable> skipped = new ArrayList<>();
    Schedulers.onScheduleHook("user", job -> () -> skipped.add(job));
    Task holder = one.enter("holder");
    var result =
        TaskGroups.track(one, "waits", Mono.fromRunnable(() -> events.add("ran"))).toFuture();
    holder.close();
    skipped.forEach(Runnable::run);
    assertThat(result).isCompletedExceptionally();
    assertThat(events).isEmpty();
    assertThat(one.tryEnter("next")).isNotNull();
  }

  @Test
  void carrierBringsTheSubmittersUserToAnExecutorThatCopiesIt() throws Exception {
    var copying =
        Schedulers.fromExecutor(job -> Schedulers.parallel().schedule(as(USER.get(), job, true)));
    Mono<Object> work = Mono.fromRunnable(() -> events.add(USER.get())).subscribeOn(copying);
    Task anns = one.enter("ann's");
    var carrier = TaskGroup.carryContext(job -> as(USER.get(), job, true));
    for (String user : new String[] {"bob", "cy"}) {
      USER.set(user);
      TaskGroups.launch(one, user, work);
    }
    carrier.cancel();

    USER.set("ann");
    anns.close();
    tasks.awaitBlocking();

    assertThat(events).containsExactly("bob", "cy");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void carrierThatThrowsFailsTheSourceAndCostsNoSlot(boolean atCapture) {
    Task holder = one.enter("holder");
    Runnable fail =
        () -> {
          throw boom;
        };
    var carrier =
        TaskGroup.carryContext(
            job -> {
              if (atCapture) {
                fail.run();
              }
              return fail;
            });
    var result = TaskGroups.track(one, "waits", Mono.just(1)).toFuture();
    carrier.cancel();
    holder.close();

    assertThat(result.handle((value, failure) -> failure).join()).hasCause(boom);
    assertThat(heard).hasSize(1);
    assertThat(tasks.count()).isZero();
    assertThat(one.tryEnter("next")).isNotNull();
  }

  @Test
  void sourceWhoseThreadLocalsCannotBeSetFailsWhenItsTurnComes() {
    Context context = contextThatCannotBeSet();
    Task holder = one.enter("holder");
    StepVerifier.create(TaskGroups.track(one, "waits", Mono.just(1)).contextWrite(context))
        .then(holder::close)
        .expectErrorMatches(boom::equals)
        .verify(LONG);
    assertThat(tasks.count()).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void sourceWhoseThreadLocalsCannotBeSetIsStillCancelled(boolean isBody) throws Exception {
    Mono<Object> work = Mono.never().doOnCancel(() -> events.add("cancelled"));
    TaskGroup[] group = {tasks};
    Mono<Object> running =
        isBody
            ? TaskGroups.scope(
                scope -> {
                  group[0] = scope;
                  return work;
                })
            : TaskGroups.track(tasks, "task", work);
    running.onErrorComplete().contextWrite(contextThatCannotBeSet()).subscribe();

    Thread canceller = new Thread(group[0]::cancel);
    canceller.setUncaughtExceptionHandler((thread, thrown) -> heard.add(thrown));
    canceller.start();
    canceller.join();

    assertThat(events).containsExactly("cancelled");
    assertThat(heard).containsExactly(boom);
  }

  private Context contextThatCannotBeSet() {
    ContextRegistry.getInstance()
        .registerThreadLocalAccessor(
            "user",
            USER::get,
            user -> {
              throw boom;
            },
            USER::remove);
    return Context.of("user", "ann");
  }

  private static Runnable as(String user, Runnable job, boolean restores) {
    return () -> {
      String before = USER.get();
      USER.set(user);
      job.run();
      if (restores) {
        USER.set(before);
      }
    };
  }
}
