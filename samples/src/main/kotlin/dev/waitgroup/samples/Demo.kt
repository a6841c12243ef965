package dev.waitgroup.samples

import dev.waitgroup.WaitGroup
import dev.waitgroup.coroutines.await
import dev.waitgroup.coroutines.launch
import dev.waitgroup.reactor.WaitGroups
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.async
import kotlinx.coroutines.future.await
import kotlinx.coroutines.joinAll
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.yield
import reactor.core.publisher.Mono
import reactor.core.scheduler.Schedulers
import java.util.concurrent.CompletableFuture
import java.util.concurrent.Executors
import java.util.concurrent.atomic.AtomicInteger
import kotlin.concurrent.thread

private const val TASKS_PER_WORLD = 100
private const val CROWD = 100_000

/** Shows the three jobs: waiting for work from any world, a bounded batch, and stopping a service. */
public fun main() {
    threeWorlds()
    println()
    crowd()
    println()
    sharedLimit()
    println()
    drain()
}

private fun threeWorlds() = runBlocking {
    val group = WaitGroup()
    val finished = AtomicInteger()
    val pool = Executors.newFixedThreadPool(4)
    // Holds the work back until the waiters have been started.
    val start = WaitGroup(1)

    repeat(TASKS_PER_WORLD) {
        group.execute(pool) {
            start.awaitUninterruptibly()
            finished.incrementAndGet()
        }
        launch(group, Dispatchers.Default) {
            start.await()
            finished.incrementAndGet()
        }
        val pipeline = WaitGroups.await(start).publishOn(Schedulers.parallel()).doOnSuccess {
            finished.incrementAndGet()
        }
        WaitGroups.track(group, pipeline).subscribe()
    }
    println("One group counts ${group.count()} tasks: pool jobs, coroutines and Reactor pipelines.")

    fun account(waiter: String) = "  $waiter was released with ${finished.get()} tasks finished"
    val thread = CompletableFuture.supplyAsync {
        group.awaitBlocking()
        account("a thread   ")
    }
    val coroutine = async(start = CoroutineStart.UNDISPATCHED) {
        group.await()
        account("a coroutine")
    }
    val mono = WaitGroups.await(group).then(Mono.fromSupplier { account("a Mono     ") }).toFuture()

    start.done()
    listOf(thread.await(), coroutine.await(), mono.await()).forEach(::println)
    pool.shutdown()
}

private fun crowd() = runBlocking {
    val group = WaitGroup(1)
    val threads = mutableSetOf<Thread>()
    var waiting = 0
    var resumed = 0
    val waiters = List(CROWD) {
        launch {
            waiting++
            group.await()
            resumed++
            threads += Thread.currentThread()
        }
    }
    yield()
    println("$waiting coroutines are waiting, and their thread is free to print this.")
    thread { group.done() }
    waiters.joinAll()
    println("  one done() resumed $resumed of them, on ${threads.size} thread")
}
