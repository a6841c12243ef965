@file:JvmName("Coroutines")

package dev.waitgroup.benchmarks

import dev.waitgroup.WaitGroup
import dev.waitgroup.coroutines.await
import dev.waitgroup.coroutines.launch
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.CompletableJob
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.DisposableHandle
import kotlinx.coroutines.Job
import kotlinx.coroutines.SupervisorJob
import kotlinx.coroutines.joinAll
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.yield

// The coroutine workloads. JMH generates its harness from Java, so the benchmarks call these.

internal fun supervisor(): CompletableJob = SupervisorJob()

internal fun childOf(parent: Job): CompletableJob = Job(parent)

internal fun onCompletion(job: Job): DisposableHandle = job.invokeOnCompletion {}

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

internal fun awaitIdleGroup(group: WaitGroup, times: Int): Unit = runBlocking { repeat(times) { group.await() } }

internal fun awaitCompletedDeferred(times: Int): Unit = runBlocking {
    val deferred = CompletableDeferred(Unit)
    repeat(times) { deferred.await() }
}

internal fun forkWithGroup(tasks: Int, work: Runnable): Unit = runBlocking(Dispatchers.Default) {
    val group = WaitGroup()
    repeat(tasks) { launch(group) { work.run() } }
    group.await()
}

internal fun forkWithJoinAll(tasks: Int, work: Runnable): Unit = runBlocking(Dispatchers.Default) {
    List(tasks) { launch { work.run() } }.joinAll()
}
