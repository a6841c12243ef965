package dev.waitgroup;

import static dev.waitgroup.RealExecutor.USER;
import static dev.waitgroup.support.Threads.spawn;
import static dev.waitgroup.support.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.internal.threads.Launchers;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The thread that starts what had to wait. */
class StarterTest extends Fixture {
  private static final InheritableThreadLocal<String> INHERITED = new InheritableThreadLocal<>();

  private final TaskGroup one = tasks.limitedTo(1);
  private final Task holder = one.enter("holder");

  @Test
  void inheritsNothingAndEndsWhenIdle() {
    var seen =
        one.submit(
            "waits", Runnable::run, () -> Arrays.asList(INHERITED.get(), Thread.currentThread()));
    spawn(
        () -> {
          INHERITED.set("ann");
          holder.close();
        });
    assertThat(seen.join().get(0)).isNull();
    Thread starter = (Thread) seen.join().get(1);
    assertThat(starter.getName()).isEqualTo("waitgroup-starter");
    until(() -> !starter.isAlive());
  }

  @Test
  void newWorkersGetTheirSubmittersDaemonFlagAndClassLoader() throws Exception {
    List<CompletableFuture<Boolean>> matches = new CopyOnWriteArrayList<>();
    for (boolean daemon : List.of(false, true, true, false)) {
      ClassLoader loader = new URLClassLoader(new URL[0]);
      Callable<Boolean> check =
          () ->
              Thread.currentThread().isDaemon() == daemon
                  && Thread.currentThread().getContextClassLoader() == loader;
      Thread submitter =
          new Thread(() -> matches.add(one.submit("waits", job -> new Thread(job).start(), check)));
      submitter.setDaemon(daemon);
      submitter.setContextClassLoader(loader);
      submitter.start();
      submitter.join();
    }
    holder.close();
    assertThat(matches).hasSize(4).allMatch(CompletableFuture::join);
  }

  @Test
  void interruptThatOneStartLeavesDoesNotReachTheNext() {
    one.execute("first", Runnable::run, () -> Thread.currentThread().interrupt());
    var next = one.submit("next", Runnable::run, Thread::interrupted);
    spawn(holder::close);
    assertThat(next.join()).isFalse();
  }

  @Test
  void blockedStartHoldsUpNoOtherLimit() {
    TaskGroup other = tasks.limitedTo(1);
    Task otherHolder = other.enter("holder");
    one.submit("blocks", Runnable::run, this::blockUntilInterrupted);
    var free = other.submit("free", pool, () -> 1);
    spawn(holder::close).join();
    started.join();
    spawn(otherHolder::close).join();
    assertThat(free.join()).isOne();
    tasks.cancel();
  }

  @Test
  void workThatItsCallerRunsNeverRunsOnTheLoopThatEndsAStage() {
    CompletableFuture<Void> response = new CompletableFuture<>();
    one.submitStage("request", () -> response);
    holder.close();
    var threads =
        Stream.generate(() -> one.submit("work", Runnable::run, Thread::currentThread))
            .limit(10)
            .toList();
    var loop = spawn(() -> response.complete(null));
    assertThat(threads).map(CompletableFuture::join).doesNotContain(loop.thread());
  }

  @Test
  void taskFailsIfNoThreadCanBeMadeAndTheLimitGoesOn() {
    Error noThread = new OutOfMemoryError("unable to create native thread");
    var jobs = Stream.generate(() -> one.submit("waits", pool, () -> 1)).limit(3).toList();
    var vacant = one.whenVacant();
    try (var failing =
        Launchers.use(
            work -> {
              throw noThread;
            })) {
      spawn(holder::close).join();
    }
    assertThat(jobs).map(Fixture::exceptionOf).containsOnly(noThread);
    assertThat(vacant).isCompleted();
    assertThat(one.submit("later", pool, () -> 1).join()).isOne();
  }

  @Test
  void workerLeavesAdaptersWorkAndVacanciesToTheStarter() {
    TaskGroup limited = tasks.limitedTo(1);
    limited.submit(
        "ann's",
        pool,
        () -> {
          USER.set("ann");
          return proceed.get();
        });
    CompletableFuture<String> resumedAs = new CompletableFuture<>();
    TaskDriver driver =
        new TaskDriver() {
          @Override
          protected void start() {
            resumedAs.complete(USER.get());
            end();
          }

          @Override
          protected void stop() {}
        };
    driver.admit(limited, "bob's");
    assertThat(driver.takeSlot()).isFalse();
    var vacantAs = limited.whenVacant().thenApply(vacant -> USER.get());
    proceed.complete(null);
    assertThat(Arrays.asList(resumedAs.join(), vacantAs.join())).containsOnlyNulls();
  }

  @Test
  void producerThatRunsOnTheStarterCanStillBlockForAVacancy() throws Exception {
    TaskGroup two = tasks.limitedTo(2);
    Stream.generate(() -> two.submit("first", pool, proceed::get)).limit(2).forEach(first -> {});
    var produced =
        two.whenVacant()
            .thenRun(
                () -> {
                  for (int i = 0; i < 200; i++) {
                    two.whenVacant().join();
                    two.execute("item", pool, () -> events.add("item"));
                  }
                });
    proceed.complete(null);
    produced.get(30, TimeUnit.SECONDS);
    holder.close();
    tasks.awaitBlocking();
    assertThat(events).hasSize(200);
  }

  @ParameterizedTest
  @ValueSource(strings = {"stage", "stage on a limit's first thread", "vacancy"})
  void dependentThatBlocksHoldsUpNoStart(String of) throws Exception {
    TaskGroup two = tasks.limitedTo(2);
    List<Task> holders = List.of(two.enter("a"), two.enter("b"));
    CompletableFuture<?> first =
        of.equals("vacancy")
            ? two.whenVacant()
            : two.submitStage("cached", () -> CompletableFuture.completedFuture(1));
    var both =
        first.thenApply(
            done -> {
              var p = two.submit("p", pool, proceed::get);
              var q = two.submit("q", pool, () -> "q");
              started.complete(null);
              p.join();
              return q.join();
            });
    spawn(
        () -> {
          if (!of.endsWith("thread")) {
            holders.get(0).close();
          }
          started.join();
          holders.get(1).close();
          proceed.complete(null);
        });
    if (of.endsWith("thread")) {
      holders.get(0).close();
    }
    assertThat(both.get(30, TimeUnit.SECONDS)).isEqualTo("q");
    holder.close();
    assertThat(tasks.awaitBlocking(LONG)).isTrue();
  }

  @Test
  void dependentOfAVacancyRunsAsItsCallerOrAsNobody() {
    var asNobody = one.whenVacant().thenApply(vacant -> USER.get());
    Registration carrier = TaskGroup.carryContext(RealExecutor::asThisUser);
    USER.set("bob");
    var asBob = one.whenVacant().thenApply(vacant -> USER.get());
    USER.remove();
    carrier.cancel();
    carrier = TaskGroup.carryContext(job -> () -> {});
    var skipped = one.whenVacant();
    carrier.cancel();
    spawn(
        () -> {
          USER.set("ann");
          holder.close();
        });
    assertThat(Arrays.asList(asNobody.join(), asBob.join())).containsExactly(null, "bob");
    assertThat(exceptionOf(skipped)).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void actionAtOneGroupsZeroHoldsUpNoGroupThatSharesItsLimit() {
    var guest = failFast.limitedBy(one).submit("guest", pool, () -> 1);
    var both = tasks.toCompletableFuture().thenApply(idle -> guest.join());
    spawn(holder::close);
    assertThat(both).succeedsWithin(LONG).isEqualTo(1);
  }

  @Test
  void newcomerWithAFreeSlotDoesNotOvertakeAStartThatIsUnderWay() {
    TaskGroup two = tasks.limitedTo(2);
    List<Task> holders = List.of(two.enter("a"), two.enter("b"));
    Executor slowToAccept =
        job -> {
          started.complete(null);
          proceed.join();
          job.run();
        };
    two.execute("first", slowToAccept, () -> events.add("first"));
    spawn(() -> holders.forEach(Task::close)).join();
    started.join();
    var second = two.submit("second", Runnable::run, () -> events.add("second"));
    proceed.complete(null);
    second.join();
    assertThat(events).containsExactly("first", "second");
  }

  @Test
  void interruptOfTheThreadThatFreesASlotStaysItsOwn() {
    CompletableFuture<Boolean> sawInterrupt = new CompletableFuture<>();
    TaskDriver driver =
        new TaskDriver() {
          @Override
          protected void start() {
            sawInterrupt.complete(Thread.currentThread().isInterrupted());
          }

          @Override
          protected void stop() {}
        };
    driver.admit(one, "waits");
    assertThat(driver.takeSlot()).isFalse();
    spawn(
            () -> {
              Thread.currentThread().interrupt();
              holder.close();
              assertThat(Thread.interrupted()).isTrue();
            })
        .join();
    assertThat(sawInterrupt.join()).isFalse();
  }
}
