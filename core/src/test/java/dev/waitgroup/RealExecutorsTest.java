package dev.waitgroup;

import static dev.waitgroup.RealExecutor.USER;
import static dev.waitgroup.RealExecutor.WIDTH;
import static dev.waitgroup.support.Threads.spawn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Every way to start work, on every real executor, does what the bare executor would have done. */
class RealExecutorsTest extends Fixture {
  private static final int JOBS = 24;
  private static final String NOBODY = "nobody";

  enum Way {
    SUBMIT,
    EXECUTE,
    EXECUTOR
  }

  enum Limit {
    NONE,
    ONE,
    NESTED
  }

  private final List<ExecutorService> pools = new ArrayList<>();

  @AfterEach
  void closePools() {
    USER.remove();
    pools.forEach(ExecutorService::shutdownNow);
  }

  static Stream<Arguments> cases() {
    return Stream.of(RealExecutor.values())
        .filter(kind -> kind != RealExecutor.VIRTUAL_THREADS || Runtime.version().feature() >= 21)
        .flatMap(
            kind ->
                Stream.of(Way.values())
                    .flatMap(
                        way ->
                            Stream.of(Limit.values())
                                .map(limit -> Arguments.of(kind, way, limit))));
  }

  @ParameterizedTest
  @MethodSource("cases")
  void withACarrierOnlyTheMomentOfTheStartDiffers(RealExecutor kind, Way way, Limit limit)
      throws Exception {
    Registration carrier = TaskGroup.carryContext(RealExecutor::asThisUser);
    try {
      Run run = throughTheGroup(kind, way, limit);
      Run bare = bare(kind);
      compare(kind, run, bare);
      if (kind != RealExecutor.CALLER_RUNS) {
        // There it depends on timing whether a job gets its submitter's thread.
        assertThat(run.users).isEqualTo(bare.users);
      }
    } finally {
      carrier.cancel();
    }
  }

  @ParameterizedTest
  @MethodSource("cases")
  void withoutACarrierAJobRunsAsItselfOrAsNobody(RealExecutor kind, Way way, Limit limit)
      throws Exception {
    compare(kind, throughTheGroup(kind, way, limit), bare(kind));
  }

  @ParameterizedTest
  @EnumSource
  void mapRunsEveryItemAsItsCaller(RealExecutor kind) throws Exception {
    assumeTrue(kind != RealExecutor.VIRTUAL_THREADS || Runtime.version().feature() >= 21);
    Executor executor = kind.open(pools::add);
    List<Integer> items = IntStream.range(0, JOBS).boxed().toList();
    if (kind == RealExecutor.SHUT_DOWN) {
      assertThatThrownBy(() -> TaskScope.map(items, WIDTH, executor, item -> item))
          .isInstanceOf(RejectedExecutionException.class);
      return;
    }
    // Each batch finds the workers of the one before on their way back.
    for (int round = 0; round < 20; round++) {
      String caller = "user " + round;
      USER.set(caller);
      List<String> users = new CopyOnWriteArrayList<>();
      assertThat(TaskScope.map(items, WIDTH, executor, item -> users.add(user()) ? item : null))
          .isEqualTo(items);
      assertThat(users)
          .hasSize(JOBS)
          .isSubsetOf(caller, kind == RealExecutor.COPIES_THE_USER ? caller : NOBODY);
    }
  }

  private void compare(RealExecutor kind, Run run, Run bare) {
    assertThat(run.endings).isEqualTo(bare.endings);
    assertThat(run.order).containsExactlyInAnyOrderElementsOf(bare.order);
    if (kind == RealExecutor.SINGLE_THREAD || kind == RealExecutor.SAME_THREAD) {
      assertThat(run.order).isEqualTo(bare.order);
    }
    run.users.forEach((job, user) -> assertThat(user).isIn("user " + job, NOBODY));
  }

  private Run bare(RealExecutor kind) throws Exception {
    Executor executor = patientIfTight(kind, kind.open(pools::add));
    Run run = new Run();
    run.all(work -> CompletableFuture.runAsync(work, executor), () -> {});
    return run;
  }

  private Run throughTheGroup(RealExecutor kind, Way way, Limit limit) throws Exception {
    Executor real = kind.open(pools::add);
    Executor executor = limit == Limit.NONE ? patientIfTight(kind, real) : real;
    TaskGroup view =
        switch (limit) {
          case NONE -> tasks;
          case ONE -> tasks.limitedTo(WIDTH);
          case NESTED -> tasks.limitedTo(WIDTH).limitedTo(WIDTH + 2);
        };
    // Half of the jobs find every slot taken, and the rest come while the line moves.
    List<Task> holders =
        kind == RealExecutor.SHUT_DOWN
            ? List.of()
            : Stream.generate(() -> view.enter("holder")).limit(WIDTH).toList();
    Run run = new Run();
    run.all(
        work ->
            switch (way) {
              case SUBMIT -> view.submit("job", executor, Executors.callable(work));
              case EXECUTOR -> CompletableFuture.runAsync(work, view.executor("job", executor));
              case EXECUTE ->
                  CompletableFuture.runAsync(work, job -> view.execute("job", executor, job));
            },
        () ->
            spawn(
                    () -> {
                      USER.set("holder");
                      holders.forEach(Task::close);
                    })
                .join());
    assertThat(tasks.awaitBlocking(LONG)).isTrue();
    assertThat(run.most).hasValueLessThanOrEqualTo(limit == Limit.NONE ? JOBS : WIDTH);
    return run;
  }

  /** Without a limit, a caller has to offer a job to a full pool again. */
  private static Executor patientIfTight(RealExecutor kind, Executor executor) {
    if (kind != RealExecutor.POOL_WITH_NO_QUEUE) {
      return executor;
    }
    return job -> {
      while (catchThrowable(() -> executor.execute(job)) != null) {
        Thread.onSpinWait();
      }
    };
  }

  private static String user() {
    return Objects.requireNonNullElse(USER.get(), NOBODY);
  }

  /** What ran, as whom, and how each future ended. */
  private static final class Run {
    final List<Integer> order = new CopyOnWriteArrayList<>();
    final Map<Integer, String> users = new ConcurrentHashMap<>();
    final List<String> endings = new ArrayList<>();
    final AtomicInteger most = new AtomicInteger();
    private final AtomicInteger inside = new AtomicInteger();

    void all(Function<Runnable, CompletableFuture<?>> start, Runnable halfway) throws Exception {
      List<CompletableFuture<String>> futures = new ArrayList<>();
      for (int i = 0; i < JOBS; i++) {
        int job = i;
        USER.set("user " + job);
        try {
          futures.add(
              start
                  .apply(() -> work(job))
                  .handle((result, e) -> e == null ? "done" : Causes.unwrap(e).toString()));
        } catch (RejectedExecutionException refusal) {
          futures.add(CompletableFuture.completedFuture("refused"));
        }
        if (job == JOBS / 2) {
          halfway.run();
        }
      }
      for (var future : futures) {
        endings.add(future.get(30, TimeUnit.SECONDS));
      }
    }

    private void work(int job) {
      most.accumulateAndGet(inside.incrementAndGet(), Math::max);
      order.add(job);
      users.put(job, user());
      inside.decrementAndGet();
      if (job % 5 == 4) {
        throw new IllegalStateException("job " + job);
      }
    }
  }
}
