package dev.waitgroup.samples

import dev.waitgroup.TaskGroup
import dev.waitgroup.WaitGroup
import dev.waitgroup.coroutines.await
import dev.waitgroup.coroutines.launch
import dev.waitgroup.coroutines.taskScope
import dev.waitgroup.reactor.TaskGroups
import dev.waitgroup.reactor.WaitGroups
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.runBlocking
import reactor.core.publisher.Mono
import java.time.Duration
import java.util.concurrent.Executors
import java.util.concurrent.atomic.AtomicInteger

private const val LIMIT = 8

/** The demo's bounded batch. */
internal fun sharedLimit() = runBlocking {
    val pool = Executors.newCachedThreadPool()
    val running = AtomicInteger()
    val most = AtomicInteger()
    val finished = AtomicInteger()
    // Holds the work back until all of it has been given and the slots have filled.
    val start = WaitGroup(2)

    fun begin() {
        val now = running.incrementAndGet()
        if (most.getAndAccumulate(now, ::maxOf) < LIMIT && now == LIMIT) start.done()
    }

    fun finish() {
        running.decrementAndGet()
        finished.incrementAndGet()
    }

    taskScope { tasks ->
        val limited = tasks.limitedTo(LIMIT)
        repeat(100) {
            limited.execute("job", pool) {
                begin()
                start.awaitBlocking()
                finish()
            }
            launch(limited, "coroutine", Dispatchers.Default) {
                begin()
                start.await()
                finish()
            }
            TaskGroups.launch(limited, "pipeline", WaitGroups.await(start).doFirst(::begin).doOnTerminate(::finish))
        }
        println("A scope runs ${tasks.count()} pool jobs, coroutines and pipelines under one limit of $LIMIT.")
        start.done()
    }
    println("  $finished finished, and at most $most ran at once")
    pool.shutdown()
}

/** The demo's stopping service. */
internal fun drain() {
    val tasks = TaskGroup.create()
    val finished = AtomicInteger()
    repeat(20) {
        TaskGroups.launch(
            tasks,
            "flush",
            TaskGroups.awaitShutdownRequest(tasks).doOnTerminate(finished::incrementAndGet),
        )
    }
    TaskGroups.launch(tasks, "stuck", Mono.never<Unit>())
    println("A service stops with ${tasks.count()} tasks running, of which one is stuck.")
    val report = tasks.drainBlocking(Duration.ofSeconds(1), Duration.ofSeconds(5))
    val cancelled = "${report.cancelled()} was cancelled (${report.stragglers().joinToString { it.name() }})"
    println("  $finished finished in the grace, $cancelled, ${report.abandoned().size} were abandoned")
}
