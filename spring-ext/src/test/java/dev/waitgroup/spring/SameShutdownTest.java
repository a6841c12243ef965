package dev.waitgroup.spring;

import static dev.waitgroup.spring.StarterFixture.NEW_THREAD;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.spring.Comparison.Run;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.context.annotation.Import;
import org.springframework.context.event.EventListener;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.event.TransactionalEventListener;
import org.springframework.transaction.support.AbstractPlatformTransactionManager;
import org.springframework.transaction.support.DefaultTransactionStatus;

/** With and without the starter: the work that is made or finished while the context closes. */
class SameShutdownTest {
  private static final String[] AWAIT_TERMINATION = {
    "spring.task.execution.shutdown.await-termination=true",
    "spring.task.execution.shutdown.await-termination-period=5m"
  };

  @Threads.OnEach
  void scheduledJobThatCommitsDuringTheCloseHasItsListenersMail(Threads threads) {
    Run with =
        new Comparison(threads, (app, run) -> app.withUserConfiguration(Shop.class))
            .play(run -> run.bean(Nightly.class).begun.await());
    assertThat(with.answers).containsExactly("accepted", "IllegalArgumentException");
    assertThat(with.finished)
        .containsExactlyInAnyOrder(
            "noted good as nobody", "noted bad as nobody", "mailed good as nobody");
  }

  @Threads.OnEach
  void messagesThatAnAdapterDeliversAsItStopsAreAllHandled(Threads threads) {
    Run with =
        new Comparison(threads, (app, run) -> Inbox.addTo(app))
            .play(
                run ->
                    run.bean(Inbox.class)
                        .onMessage(
                            i -> run.tell(() -> run.calls.fire(() -> run.finish("message " + i)))));
    assertThat(with.answers).containsOnly("accepted");
    assertThat(with.finished).hasSize(Inbox.MESSAGES);
  }

  @Threads.OnEach
  void callsFromALowPhaseAndFromADestroyMethodAreAwaitedByTheExecutor(Threads threads) {
    assertThat(callLate(threads, SameShutdownTest::begin, AWAIT_TERMINATION).finished)
        .containsExactlyInAnyOrder("stopped as nobody", "destroyed as nobody");
  }

  @Threads.OnEach
  void poolThatAcceptsTasksAfterTheCloseStillDoes(Threads threads) {
    Run with =
        callLate(
            threads,
            (run, name) -> run.ask(() -> run.calls.future(() -> name).get()),
            "spring.task.execution.pool.shutdown.accept-tasks-after-context-close=true");
    assertThat(with.answers).containsExactly("stopped", "destroyed");
  }

  @Threads.OnEach
  void callAfterTheCloseIsRefusedByTheExecutorAlone(Threads threads) {
    Run with =
        new Comparison(threads)
            .play(
                run -> {
                  run.calls.future(() -> "finds the executor").get();
                  run.close();
                  run.ask(() -> run.calls.future(() -> "never"));
                });
    assertThat(with.answers).singleElement().asString().startsWith("TaskRejectedException");
  }

  /** On virtual threads, the scheduler stops firing whatever it is told. */
  @Test
  void schedulerThatGoesOnCallingDoesNotHoldUpTheClose() {
    Run with =
        new Comparison(
                Threads.PLATFORM,
                (app, run) ->
                    app.withUserConfiguration(Ticker.class)
                        .withPropertyValues(AWAIT_TERMINATION)
                        .withPropertyValues(
                            "spring.task.scheduling.shutdown.await-termination=true"))
            .play(run -> run.awaitFinished(1));
    assertThat(with.finished).containsOnly("tick as nobody");
  }

  @Test
  @Tag("slow")
  void callOf22SecondsThatWasGivenFiveMinutesFinishes() {
    Threads.available().stream()
        .map(threads -> CompletableFuture.supplyAsync(() -> longCall(threads), NEW_THREAD))
        .toList()
        .forEach(with -> assertThat(with.join().finished).containsExactly("report as nobody"));
  }

  private static Run longCall(Threads threads) {
    return new Comparison(threads, AWAIT_TERMINATION)
        .closingWithin(Duration.ofMinutes(1))
        .play(
            run ->
                run.calls.fire(
                    () -> {
                      run.awaitClose();
                      TimeUnit.SECONDS.sleep(22);
                      run.finish("report");
                    }));
  }

  private static Run callLate(Threads threads, BiConsumer<Run, String> call, String... properties) {
    return new Comparison(
            threads,
            (app, run) ->
                app.withPropertyValues(properties)
                    .withBean(
                        "low", Phase.class, () -> new Phase(0, () -> call.accept(run, "stopped")))
                    .withBean(
                        DisposableBean.class,
                        () -> () -> call.accept(run, "destroyed"),
                        definition -> definition.setDependsOn("applicationTaskExecutor")))
        .play(run -> {});
  }

  /**
   * Returns once the call has begun, since Spring does not await a thread that is just starting.
   */
  private static void begin(Run run, String name) {
    CountDownLatch begun = new CountDownLatch(1);
    run.tell(
        () ->
            run.calls.fire(
                () -> {
                  begun.countDown();
                  Calls.takeAMoment();
                  run.finish(name);
                }));
    Calls.unchecked(() -> assertThat(begun.await(10, TimeUnit.SECONDS)).isTrue());
  }

  record Order(String name) {}

  @EnableScheduling
  @EnableTransactionManagement
  @Import({Nightly.class, Orders.class, Listeners.class, Transactions.class})
  static class Shop {}

  static class Nightly {
    final CountDownLatch begun = new CountDownLatch(1);
    private final Run run;
    private final Orders orders;

    Nightly(Run run, Orders orders) {
      this.run = run;
      this.orders = orders;
    }

    @Scheduled(fixedDelay = 1, timeUnit = TimeUnit.HOURS)
    void settle() throws InterruptedException {
      begun.countDown();
      run.awaitClose();
      Calls.takeAMoment();
      run.tell(() -> orders.place("good"));
      run.tell(() -> orders.place("bad"));
    }
  }

  static class Orders {
    private final ApplicationEventPublisher events;

    Orders(ApplicationEventPublisher events) {
      this.events = events;
    }

    @Transactional
    public void place(String name) {
      events.publishEvent(new Order(name));
      if (name.equals("bad")) {
        throw new IllegalArgumentException("rolled back");
      }
    }
  }

  static class Listeners {
    private final Run run;

    Listeners(Run run) {
      this.run = run;
    }

    @Async
    @EventListener
    public void note(Order order) {
      run.finish("noted " + order.name());
    }

    @Async
    @TransactionalEventListener
    public void mail(Order order) throws InterruptedException {
      Calls.takeAMoment();
      run.finish("mailed " + order.name());
    }
  }

  /** Spring's own handling of transactions, with no database behind it. */
  @SuppressWarnings("serial")
  static class Transactions extends AbstractPlatformTransactionManager {
    @Override
    protected Object doGetTransaction() {
      return new Object();
    }

    @Override
    protected void doBegin(Object transaction, TransactionDefinition definition) {}

    @Override
    protected void doCommit(DefaultTransactionStatus status) {}

    @Override
    protected void doRollback(DefaultTransactionStatus status) {}
  }

  /** Its calls overlap, so there is never a moment without one. */
  @EnableScheduling
  static class Ticker {
    private final Run run;
    private final Calls calls;

    Ticker(Run run, Calls calls) {
      this.run = run;
      this.calls = calls;
    }

    @Scheduled(fixedRate = 8)
    void tick() {
      calls.fire(
          () -> {
            Calls.takeAMoment();
            run.finish("tick");
          });
    }
  }
}
