package dev.waitgroup.services;

import static dev.waitgroup.services.ServiceProcess.UNANSWERED;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Sends each service a SIGTERM under traffic, and looks for work that it accepted and lost. */
@Tag("slow")
@DisabledOnOs(value = OS.WINDOWS, disabledReason = "has no SIGTERM")
class SigtermTest {
  private static final String CLASS_PATH = System.getProperty("java.class.path");
  private static final String WEBFLUX = "dev.waitgroup.samples.service.OrderServiceKt";
  private static final String MVC = "dev.waitgroup.services.mvc.MvcService";
  private static final String VIRTUAL = "--spring.threads.virtual.enabled=true";
  private static final String GRACE = "PT8S";
  private static final int WORK_MILLIS = 4_000;
  private static final int REQUESTS_A_SECOND = 40;
  private static final int ANSWERED_BEFORE_SIGNAL = 100;
  private static final int MAX_REQUESTS = 60 * REQUESTS_A_SECOND;

  @TempDir private Path folder;
  private ServiceProcess service;

  @AfterEach
  void kill() {
    if (service != null) {
      service.close();
    }
  }

  @Test
  void webFluxSampleLosesNothingAndKeepsTheTraceId() throws Exception {
    startBoot(CLASS_PATH, WEBFLUX);
    String trace = "0af7651916cd43dd8448eb211c80319c";
    service.post("/orders/traced/50", "traceparent", "00-" + trace + "-b7ad6b7169203331-01").join();
    assertThat(service.post("/orders/not.an.id/0").join()).isEqualTo(404);

    assertNothingIsLost("price stuck");
    assertThat(service.log())
        .contains("Netty started", "stopped polling", "[" + trace + "] priced traced")
        .doesNotContain("ERROR");
  }

  @Test
  @EnabledForJreRange(min = JRE.JAVA_21)
  void webFluxSampleLosesNothingOnVirtualThreads() throws Exception {
    startBoot(CLASS_PATH, WEBFLUX, VIRTUAL);
    assertNothingIsLost("price stuck");
    assertThat(service.log()).doesNotContain("ERROR");
  }

  @Test
  void mvcOnTheOldestBootLosesNothing() throws Exception {
    startBoot(oldestBoot(), MVC, "--spring.task.execution.pool.core-size=250");
    assertMvcLosesNothing("Thread[");
  }

  @Test
  @EnabledForJreRange(min = JRE.JAVA_21)
  void mvcOnTheOldestBootLosesNothingOnVirtualThreads() throws Exception {
    startBoot(oldestBoot(), MVC, VIRTUAL);
    assertMvcLosesNothing("VirtualThread[");
  }

  @Test
  void ktorRecipeLosesNothing() throws Exception {
    start(CLASS_PATH, "dev.waitgroup.samples.ktor.KtorServiceKt", "0", folder.toString(), GRACE);
    assertNothingIsLost("order stuck");
  }

  @Test
  void hookRecipeLosesNothing() throws Exception {
    start(CLASS_PATH, "dev.waitgroup.samples.hook.HookService", "0", folder.toString(), GRACE);
    assertNothingIsLost("order stuck");
  }

  @Test
  void reportIsNotCleanWhenKtorsHookCancelsTheWorkThatAnotherHookDrains() throws Exception {
    start(CLASS_PATH, "dev.waitgroup.services.KtorWithAHookKt", folder.toString());
    assertThat(service.post("/orders/lost/30000").join()).isEqualTo(200);
    service.sendSigterm();
    service.awaitExit();
    assertThat(record("lost")).doesNotExist();
    assertThat(service.log()).contains("clean: false, cancelled: 1");
  }

  @Test
  void manualsOpeningExampleRunsAndDrains() throws Exception {
    startBoot(CLASS_PATH, "dev.waitgroup.samples.signup.SignUps");
    assertThat(service.post("/users/7").join()).isEqualTo(200);
    service.sendSigterm();
    service.awaitExit();
    assertThat(service.log()).containsSubsequence("welcomed 7", "taskGroup drained cleanly");
  }

  private void assertMvcLosesNothing(String thread) throws Exception {
    service.awaitLog("Boot " + Pattern.quote(System.getProperty("oldest.boot")));
    List<String> accepted = assertNothingIsLost("price stuck");
    assertThat(record(accepted.get(0))).content().contains(" " + thread);
    assertThat(service.log())
        .contains("Tomcat started", "stopped polling", "the mail server has gone")
        .containsPattern("ERROR .*flush outbox");
  }

  /** Returns the orders that were answered with 200. */
  private List<String> assertNothingIsLost(String stuckTask) throws Exception {
    assertThat(service.post("/orders/stuck/3600000").join()).as(service::log).isEqualTo(200);
    Map<String, CompletableFuture<Integer>> statuses = new ConcurrentHashMap<>();
    List<String> owedAtSignal = sendThroughSigterm(statuses);

    statuses.values().forEach(CompletableFuture::join);
    List<String> accepted = answered(statuses, 200);
    assertThat(owedAtSignal).as("work in flight at the signal").isNotEmpty();
    assertThat(statuses.values().stream().map(CompletableFuture::join).distinct())
        .as(service::log)
        .contains(200, UNANSWERED)
        .isSubsetOf(200, 503, UNANSWERED);
    assertThat(accepted).as(service::log).filteredOn(id -> !Files.exists(record(id))).isEmpty();

    // The stuck task is the only one that the report names, and it ended when it was cancelled.
    assertThat(record("stuck")).doesNotExist();
    assertThat(service.log().lines().filter(line -> line.matches(".*(taskGroup|Tasks) drained .*")))
        .singleElement()
        .asString()
        .containsOnlyOnce(" ms)")
        .contains(stuckTask + " (", " 0 failed, 1 cancelled", " 0 abandoned");
    return accepted;
  }

  /** Sends orders until the service has exited. Returns those that it owed work at the signal. */
  private List<String> sendThroughSigterm(Map<String, CompletableFuture<Integer>> statuses)
      throws InterruptedException {
    CountDownLatch busy = new CountDownLatch(ANSWERED_BEFORE_SIGNAL);
    ScheduledExecutorService clock = Executors.newSingleThreadScheduledExecutor();
    Runnable send =
        () -> {
          if (service.isAlive() && statuses.size() < MAX_REQUESTS) {
            String id = "order-" + statuses.size();
            var status = service.post("/orders/" + id + "/" + WORK_MILLIS);
            statuses.put(id, status);
            status.thenRun(busy::countDown);
          }
        };
    try {
      clock.scheduleAtFixedRate(send, 0, 1_000 / REQUESTS_A_SECOND, MILLISECONDS);
      assertThat(busy.await(1, TimeUnit.MINUTES)).as(service::log).isTrue();
      List<String> owed =
          answered(statuses, 200).stream().filter(id -> !Files.exists(record(id))).toList();
      service.sendSigterm();
      service.awaitExit();
      return owed;
    } finally {
      clock.shutdownNow();
      assertThat(clock.awaitTermination(1, TimeUnit.MINUTES)).isTrue();
    }
  }

  private static List<String> answered(
      Map<String, CompletableFuture<Integer>> statuses, int status) {
    return statuses.entrySet().stream()
        .filter(entry -> entry.getValue().getNow(UNANSWERED) == status)
        .map(Map.Entry::getKey)
        .toList();
  }

  private Path record(String id) {
    return folder.resolve(id + ".txt");
  }

  private void startBoot(String classPath, String... mainAndArguments) throws IOException {
    Stream<String> settings =
        Stream.of(
            "--server.port=0", "--orders.folder=" + folder, "--waitgroup.drain.grace=" + GRACE);
    start(classPath, Stream.concat(Stream.of(mainAndArguments), settings).toArray(String[]::new));
    service.awaitLog("Started \\w+ in");
  }

  private void start(String classPath, String... mainAndArguments) throws IOException {
    service = new ServiceProcess(folder.resolve("output.log"), classPath, mainAndArguments);
  }

  /** The starter's own tests have Boot's oldest version, with MVC and without Kotlin or Reactor. */
  private static String oldestBoot() throws IOException {
    return String.join(
        File.pathSeparator,
        "target/test-classes",
        "target/classes",
        "../spring-ext/target/classes",
        Files.readString(Path.of("../spring-ext/target/mvc.classpath")).strip());
  }
}
