package dev.waitgroup.internal.threads;

import static dev.waitgroup.internal.threads.Paused.start;
import static dev.waitgroup.support.Threads.spawn;
import static dev.waitgroup.support.Threads.uncaughtDuring;
import static dev.waitgroup.support.Threads.until;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The baton, with the test's thread playing each starter in turn. */
class StarterStepsTest implements Starter.Agenda {
  @RegisterExtension final Paused paused = new Paused();

  private final Queue<Errand> agenda = new ConcurrentLinkedQueue<>();
  private final Starter starter = new Starter(this);
  private final List<String> events = new ArrayList<>();

  private final Set<Thread> earlier = Thread.getAllStackTraces().keySet();
  private boolean solo;

  @Override
  public Errand next() {

    return agenda.poll();
  }

  @Override
  public boolean isSolo() {
    return solo;
  }

  @Test
  void oneThreadServesEveryWakeAndTheNextWakeMakesAnother() {
    add(start(() -> add(start(() -> events.add("third")))));
    add(start(() -> events.add("second")));
    assertThat(paused.starters).hasSize(1);
    paused.starters.remove().run();
    assertThat(events).containsExactly("second", "third");
    assertThat(paused.starters).isEmpty();
    assertThat(paused.looks).isEmpty();

    add(start(() -> {}));
    assertThat(paused.starters).hasSize(1);
  }

  @Test
  void threadGetsItsOwnClassLoaderBack() {
    Thread thread = Thread.currentThread();
    ClassLoader own = thread.getContextClassLoader();
    thread.setContextClassLoader(new ClassLoader(own) {});
    add(start(() -> {}));
    thread.setContextClassLoader(own);
    paused.playStarters();
    assertThat(thread.getContextClassLoader()).isSameAs(own);
  }

  @Test
  void threadThatStaysAsideLosesTheBatonAndTakesNoFurtherErrand() {
    add(
        start(
            () -> {
              starter.stepAside();
              paused.playLook();
              assertThat(paused.starters).hasSize(1);
              events.add("relieved");
            }));
    add(start(() -> events.add("second")));
    add(start(() -> events.add("third")));
    paused.starters.remove().run();
    assertThat(events).containsExactly("relieved");
    paused.playStarters();
    assertThat(events).containsExactly("relieved", "second", "third");
  }

  @Test
  void threadThatWasRelievedStillHasTheAgendaLookedAt() {
    add(
        start(
            () -> {
              starter.stepAside();
              paused.playLook();
              agenda.add(start(() -> events.add("left for the loop")));
            }));
    paused.playStarters();
    assertThat(events).containsExactly("left for the loop");
  }

  @Test
  void lookThatFindsALaterTimeAsideLooksOnceMore() {
    add(start(starter::stepAside));
    add(
        start(
            () -> {
              starter.stepAside();
              assertThat(paused.looks).hasSize(1);
              paused.playLook();
              assertThat(paused.starters).isEmpty();
              paused.playLook();
              events.add("starters: " + paused.starters.size());
            }));
    add(start(() -> {}));
    paused.starters.remove().run();
    assertThat(events).containsExactly("starters: 1");
  }

  @Test
  void lookThatCouldNotBeSetIsSetByTheNextWake() {
    add(
        start(
            () -> {
              paused.noThread = new OutOfMemoryError();
              starter.stepAside();
              paused.noThread = null;
              starter.wake();
            }));
    paused.playStarters();
    assertThat(paused.looks).hasSize(1);
  }

  @Test
  void soloThreadServesItselfAndIsNeverRelieved() {
    solo = true;
    add(start(starter::stepAside));
    assertThat(agenda).isEmpty();
    assertThat(paused.starters).isEmpty();
    assertThat(paused.looks).isEmpty();
  }

  @Test
  void whatAnErrandThrowsForWantOfAThreadIsReported() {
    Error broken = new AssertionError("broken");
    agenda.add(
        start(
            () -> {
              throw broken;
            }));
    try (var none =
        Launchers.use(
            work -> {
              throw new OutOfMemoryError();
            })) {
      assertThat(uncaughtDuring(starter::wake)).containsExactly(broken);
    }
  }

  @Test
  void daemonStarterHasOneAnchorForAsLongAsOthersHaveWorkOnIt() throws Exception {
    for (int round = 0; round < 2; round++) {
      CompletableFuture<Void> proceed = new CompletableFuture<>();
      spawn(() -> add(start(proceed::join))).join();
      assertThat(anchors()).isZero();

      runAsNoDaemon(starter::wake);
      runAsNoDaemon(starter::wake);
      assertThat(anchors()).isOne();
      proceed.complete(null);
      until(() -> anchors() == 0);
    }
  }

  @Test
  void threadThatPassesTheBatonToADaemonLeavesAnAnchor() throws Exception {
    CompletableFuture<Void> begun = new CompletableFuture<>();
    CompletableFuture<Void> proceed = new CompletableFuture<>();
    CompletableFuture<Void> handOver = new CompletableFuture<>();
    runAsNoDaemon(() -> add(start(handOver::join)));
    assertThat(anchors()).isZero();
    Runnable daemons =
        () -> {
          begun.complete(null);
          proceed.join();
        };
    spawn(() -> add(start(daemons))).join();
    handOver.complete(null);
    begun.join();
    assertThat(anchors()).isOne();
    proceed.complete(null);
  }

  private static void runAsNoDaemon(Runnable step) throws InterruptedException {
    Thread thread = new Thread(step);
    thread.setDaemon(false);
    thread.start();
    thread.join();
  }

  private long anchors() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> !earlier.contains(thread))
        .filter(thread -> thread.getName().equals("waitgroup-anchor") && !thread.isDaemon())
        .count();
  }

  private void add(Errand errand) {
    agenda.add(errand);
    starter.wake();
  }
}
