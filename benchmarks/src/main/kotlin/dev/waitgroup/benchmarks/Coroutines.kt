@file:JvmName("Coroutines")

package dev.waitgroup.benchmarks

import dev.waitgroup.TaskGroup
import dev.waitgroup.WaitGroup
import dev.waitgroup.coroutines.await
import dev.waitgroup.coroutines.launch
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.CompletableJob
import kotlinx.coroutines.Job
import kotlinx.coroutines.SupervisorJob
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.sync.Semaphore
import kotlinx.coroutines.sync.withPermit
import kotlinx.coroutines.yield
import org.openjdk.jmh.infra.Blackhole

// The coroutine workloads. JMH generates its harness from Java, so the benchmarks call these.

internal fun supervisor(): CompletableJob = SupervisorJob()

internal fun childOf(parent: Job): CompletableJob = Job(parent)

internal fun awaitGroup(waiters: Int): Unit = runBlocking {
    val group = WaitGroup(1)
    repeat(waiters) { launch { group.await() } }
    yield()
    group.done()
}

internal fun awaitDeferred(waiters: Int): Unit = runBlocking {
    val deferred = CompletableDeferred<Unit>()
    repeat(waiters) { launch { deferred.await() } }
    yield()
    deferred.complete(Unit)
}

internal fun launchLimited(items: Int, limit: Int): Unit = runBlocking {
    val limited = TaskGroup.create().limitedTo(limit)
    repeat(items) { launch(limited, "item") { suspendThenWork() } }
}

internal fun launchWithPermit(items: Int, limit: Int): Unit = runBlocking {
    val slots = Semaphore(limit)
    repeat(items) { launch { slots.withPermit { suspendThenWork() } } }
}

private suspend fun suspendThenWork() {
    yield()
    Blackhole.consumeCPU(100)
}
