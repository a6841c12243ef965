package example

import dev.waitgroup.TaskGroup
import dev.waitgroup.WaitGroup
import dev.waitgroup.coroutines.asJob
import dev.waitgroup.coroutines.async
import dev.waitgroup.coroutines.await
import dev.waitgroup.coroutines.launch
import dev.waitgroup.coroutines.track
import dev.waitgroup.coroutines.trackedBy
import dev.waitgroup.reactor.TaskGroups
import dev.waitgroup.reactor.WaitGroups.await
import dev.waitgroup.reactor.WaitGroups.track
import kotlinx.coroutines.CoroutineStart.DEFAULT
import kotlinx.coroutines.Job
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.flowOf
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.yield
import reactor.core.publisher.Mono
import kotlin.coroutines.EmptyCoroutineContext
import kotlin.time.Duration.Companion.seconds

/**
 * Imports both adapters' names together and runs on one thread, so a call that blocked would hang.
 * Arguments are named, which makes their names part of the compatibility check.
 */
fun main(args: Array<String>) = runBlocking {
    check(KotlinVersion.CURRENT.toString() == args[0]) { "running on Kotlin ${KotlinVersion.CURRENT}" }
    val none = EmptyCoroutineContext

    val group = WaitGroup()
    launch(group = group, context = none, start = DEFAULT, block = { yield() })
    val answer = async(group = group, context = none, start = DEFAULT, block = { 42 })
    val zero: Mono<Void> = await(group)
    val released = zero.toFuture()
    check(group.count() == 2 && !released.isDone)
    group.await()
    check(released.isDone && answer.await() == 42 && group.await(timeout = 1.seconds))

    group.track(job = Job()).complete()
    check(track(group, Mono.just(1)).block() == flowOf(1).trackedBy(group = group).first())
    group.asJob().join()

    val tasks = TaskGroup.failFast()
    launch(tasks = tasks, name = "job", context = none, start = DEFAULT, block = { tasks.await() })
    async(tasks = tasks, name = "deferred", context = none, start = DEFAULT, block = { tasks.await() })
    TaskGroups.track(tasks, "mono", Mono.never<Int>()).onErrorComplete().subscribe()
    yield()
    tasks.tryEnter("broken")?.use { it.fail(IllegalStateException()) }
    check(runCatching { tasks.await(timeout = 10.seconds) }.exceptionOrNull()?.message == "task 'broken' failed")
    println("Kotlin ${args[0]} with Reactor: ok")
}
