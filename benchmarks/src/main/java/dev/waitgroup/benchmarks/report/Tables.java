package dev.waitgroup.benchmarks.report;

import dev.waitgroup.benchmarks.report.Table.Row;
import java.util.List;

/** What is compared with what, in the words of docs/performance.md. */
final class Tables {
  private static final String FLOOR = "a timed record and two atomic adds";

  static final List<Table> ALL =
      List.of(
          counting(),
          blocking(),
          waiters(),
          tasks(),
          tracking(),
          batches(),
          virtualBatches(),
          kotlinBatches());

  private Tables() {}

  private static Table counting() {
    String one = "Counting.OneThread.";
    String two = "Counting.TwoThreads.";
    return new Table(
        "`add` + `done`, per thread",
        new Row("One thread", one + "waitGroup", "two atomic adds", one + "bareAtomics"),
        new Row("One thread", one + "waitGroup", "`Phaser`", one + "phaser"),
        new Row("Two threads", two + "waitGroup", "two atomic adds", two + "bareAtomics"),
        new Row("Two threads", two + "waitGroup", "`Phaser`", two + "phaser"));
  }

  private static Table blocking() {
    String free = "HandOff.FreeCore.roundTrip ";
    String crowded = "HandOff.Crowded.roundTrip ";
    String slow = "HandOff.LongWait.roundTrip ";
    String latch = "`CountDownLatch`";
    String eight = "Eight waiters and eight workers";
    return new Table(
        "Ask a worker, then `awaitBlocking`",
        new Row("Each has a core", free + "waitGroup", "`Phaser`", free + "phaser"),
        new Row("Each has a core", free + "waitGroup", latch, free + "countDownLatch"),
        new Row(eight, crowded + "waitGroup", latch, crowded + "countDownLatch"),
        new Row(
            "CPU time of a long wait",
            slow + "waitGroup",
            latch,
            slow + "countDownLatch",
            Metric.CPU));
  }

  private static Table waiters() {
    return new Table(
        "One waiter among 1,000",
        new Row("`onZero`", "Waiters.callback", "`CompletableFuture`", "Waiters.completableFuture"),
        new Row(
            "A coroutine, with its launch",
            "Waiters.coroutine",
            "`CompletableDeferred`",
            "Waiters.completableDeferred"),
        new Row("A `Mono`", "Waiters.mono", "`Sinks.Empty`", "Waiters.sinksEmpty"),
        new Row(
            "A virtual thread, with its start",
            "VirtualWaiters.thread waitGroup",
            "`CountDownLatch`",
            "VirtualWaiters.thread countDownLatch"));
  }

  private static Table tasks() {
    String one = "Busy.OneThread.task ";
    String two = "Busy.TwoThreads.task ";
    String elsewhere = "ClosedElsewhere.task ";
    String job = "a child `Job`";
    return new Table(
        "A task's `enter` + `close`",
        new Row("Busy, one thread", one + "taskGroup", FLOOR, one + "floor"),
        new Row("Busy, one thread", one + "taskGroup", job, one + "childJob"),
        new Row("Busy, two threads", two + "taskGroup", FLOOR, two + "floor"),
        new Row("Busy, two threads", two + "taskGroup", job, two + "childJob"),
        new Row("Closed on another thread", elsewhere + "taskGroup", FLOOR, elsewhere + "floor"),
        new Row(
            "A new group and three tasks",
            "ShortLived.group taskGroup",
            "a new `Job` and three children",
            "ShortLived.group childJob"));
  }

  private static Table tracking() {
    String byHand = "`doOnSubscribe` + `doFinally`";
    return new Table(
        "Reactor",
        new Row(
            "`WaitGroups.track`, per element",
            "Tracking.fluxWaitGroup",
            byHand,
            "Tracking.fluxDoFinally"),
        new Row(
            "`TaskGroups.track`, per element",
            "Tracking.fluxTaskGroup",
            byHand,
            "Tracking.fluxDoFinally"),
        new Row(
            "`WaitGroups.track`, per `Mono`",
            "Tracking.monoWaitGroup",
            "`Mono.using` with a `Token`",
            "Tracking.monoWaitGroupUsing"),
        new Row(
            "`TaskGroups.track`, per `Mono`",
            "Tracking.monoTaskGroup",
            "`Mono.using` with a `Task`",
            "Tracking.monoTaskGroupUsing"));
  }

  private static Table virtualBatches() {
    String map = "VirtualBatches.map ";
    String each = "VirtualBatches.mapEach ";
    String toList = "VirtualBatches.gatherToList ";
    String forEach = "VirtualBatches.gatherForEach ";
    String gatherer = "`Gatherers.mapConcurrent`";
    String uneven = "The same, with uneven items";
    return new Table(
        "No executor, per small item, 32 at once",
        new Row("`TaskScope.map`", map + "even", gatherer, toList + "even"),
        new Row(uneven, map + "uneven", gatherer, toList + "uneven"),
        new Row("`TaskScope.mapEach`", each + "even", gatherer, forEach + "even"),
        new Row(uneven, each + "uneven", gatherer, forEach + "uneven"));
  }

  private static Table kotlinBatches() {
    String list = "ConcurrentMapping.mapConcurrent ";
    String flow = "ConcurrentMapping.unordered ";
    String permits = "ConcurrentMapping.withPermit ";
    String merge = "ConcurrentMapping.flatMapMerge ";
    String byHand = "`async` + `Semaphore.withPermit` + `awaitAll`";
    String uneven = "The same, with uneven items";
    return new Table(
        "Kotlin, per small item, 32 at once",
        new Row("`Iterable.mapConcurrent`", list + "even", byHand, permits + "even"),
        new Row(uneven, list + "uneven", byHand, permits + "uneven"),
        new Row("`Flow.mapConcurrentUnordered`", flow + "even", "`flatMapMerge`", merge + "even"),
        new Row(uneven, flow + "uneven", "`flatMapMerge`", merge + "uneven"));
  }

  private static Table batches() {
    String futures = "`Semaphore` + futures";
    String virtual = "`TaskScope.map` on virtual threads";
    return new Table(
        "Per small item, 32 at once",
        new Row("`TaskScope.map` on a pool", "Mapping.taskScope", futures, "Mapping.semaphore"),
        new Row(
            "The same, a million items in 64 MB",
            "LongBatch.million",
            "100,000 items",
            "LongBatch.tenth"),
        new Row(virtual, "VirtualMapping.taskScope", futures, "VirtualMapping.semaphore"),
        new Row(
            virtual,
            "VirtualMapping.taskScope",
            "`Semaphore` + `StructuredTaskScope`",
            "VirtualMapping.structuredTaskScope"),
        new Row(
            "Tasks of a few µs that wait in `limitedTo`",
            "WaitingTasks.limitedTo",
            "`Semaphore` + the pool",
            "WaitingTasks.semaphore"),
        new Row(
            "A coroutine in `limitedTo`",
            "LimitedCoroutines.limitedTo",
            "`launch` + `Semaphore.withPermit`",
            "LimitedCoroutines.withPermit"));
  }
}
