@file:JvmName("CoroutineBatches")

package dev.waitgroup.benchmarks

import dev.waitgroup.coroutines.mapConcurrent
import dev.waitgroup.coroutines.mapConcurrentUnordered
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.flow.asFlow
import kotlinx.coroutines.flow.flatMapMerge
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.sync.Semaphore
import kotlinx.coroutines.sync.withPermit
import kotlinx.coroutines.yield
import org.openjdk.jmh.infra.Blackhole

// The workloads of ConcurrentMapping. An item is the number of times that it suspends.

internal fun mapConcurrent(items: List<Int>, limit: Int): List<Int> = runBlocking(Dispatchers.Default) {
    items.mapConcurrent(limit) { work(it) }
}

internal fun asyncWithPermit(items: List<Int>, limit: Int): List<Int> = runBlocking(Dispatchers.Default) {
    val slots = Semaphore(limit)
    items.map { async { slots.withPermit { work(it) } } }.awaitAll()
}

internal fun mapConcurrentUnordered(items: List<Int>, limit: Int): List<Int> = runBlocking(Dispatchers.Default) {
    items.asFlow().mapConcurrentUnordered(limit) { work(it) }.toList()
}

@OptIn(ExperimentalCoroutinesApi::class)
internal fun flatMapMerge(items: List<Int>, limit: Int): List<Int> = runBlocking(Dispatchers.Default) {
    items.asFlow().flatMapMerge(limit) { flow { emit(work(it)) } }.toList()
}

private suspend fun work(steps: Int): Int {
    repeat(steps) {
        yield()
        Blackhole.consumeCPU(100)
    }
    return steps
}
