package dev.waitgroup.coroutines.differential

import dev.waitgroup.TaskFailedException
import dev.waitgroup.TaskGroup
import dev.waitgroup.coroutines.async
import dev.waitgroup.coroutines.everything
import dev.waitgroup.coroutines.firstSuccess
import dev.waitgroup.coroutines.launch
import dev.waitgroup.coroutines.mapConcurrent
import dev.waitgroup.coroutines.mapConcurrentUnordered
import dev.waitgroup.coroutines.taskScope
import dev.waitgroup.coroutines.withTask
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Job
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.flow.asFlow
import kotlinx.coroutines.flow.channelFlow
import kotlinx.coroutines.flow.firstOrNull
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.launch
import kotlinx.coroutines.sync.Semaphore
import kotlinx.coroutines.sync.withPermit
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.RejectedExecutionException
import java.util.concurrent.atomic.AtomicBoolean

typealias Code = suspend CoroutineScope.(Place) -> Unit

/**
 * Where in a program a step stands. It makes each call with the library or with plain coroutines.
 *
 * @param caught whether something around it catches failures
 * @param mayBeStopped whether something between it and its scope cancels on purpose
 */
data class Place(val run: Run, val scope: Scope?, val caught: Boolean = false, val mayBeStopped: Boolean = false) {
    /** One `taskScope`. */
    class Scope(val tasks: TaskGroup) {
        val jobs = ConcurrentLinkedQueue<Pair<Job, Place>>()
        val mustFail = AtomicBoolean()
    }

    suspend fun scope(body: Code) {
        if (!run.withLibrary) return coroutineScope { body(this@Place) }
        lateinit var inner: Scope
        val result = runCatching {
            taskScope { body(copy(scope = Scope(it).also { scope -> inner = scope }, mayBeStopped = false)) }
        }
        run.expect(inner.tasks.count() == 0, "a scope outlasts its tasks")
        for ((job, place) in inner.jobs) {
            run.expect(job.isCompleted, "a scope outlasts its children")
            job.invokeOnCompletion { place.taskEnded(it) }
        }
        run.expect(result.isFailure || !inner.mustFail.get(), "a scope that lost a task fails")
        result.getOrThrow()
    }

    fun launchTask(parent: CoroutineScope, start: CoroutineStart, body: Code) = watched(
        if (scope == null) {
            parent.launch(start = start) { body(this@Place) }
        } else {
            parent.launch(scope.tasks, "launch", start = start) { body(this@Place) }
        },
    )

    fun asyncTask(parent: CoroutineScope, body: Code) = watched(
        if (scope ==
            null
        ) {
            parent.async { body(this@Place) }
        } else {
            parent.async(scope.tasks, "async") { body(this@Place) }
        },
    )

    suspend fun withTask(body: Code) {
        val tasks = scope?.tasks ?: return coroutineScope { body(this@Place) }
        runCatching { tasks.withTask("withTask") { body(this@Place) } }.onFailure(::taskEnded).getOrThrow()
    }

    fun launchTwoAtOnce(parent: CoroutineScope, bodies: List<Code>) {
        val limited = scope?.tasks?.limitedTo(2)
        val permits = Semaphore(2)
        for (body in bodies) {
            if (limited == null) {
                parent.launch { permits.withPermit { body(this@Place) } }
            } else {
                watched(parent.launch(limited, "limited") { body(this@Place) })
            }
        }
    }

    /** The task or item around this is meeting a cancellation that nobody asked for. */
    fun timedOut(inTask: Boolean) {
        run.lostATaskQuietly = true
        if (inTask && !mayBeStopped) scope?.mustFail?.set(true)
    }

    suspend fun map(kind: Int, limit: Int, items: List<Code>) {
        val indices = items.indices.toList()
        val work: suspend (Int) -> Int = { it.also { item(items[it]) } }
        val permits = Semaphore(limit)
        val results = when {
            !run.withLibrary -> coroutineScope { indices.map { async { permits.withPermit { work(it) } } }.awaitAll() }
            kind == 0 -> indices.mapConcurrent(limit, work)
            kind == 1 -> indices.asFlow().mapConcurrent(limit, work).toList()
            else -> indices.asFlow().mapConcurrentUnordered(limit, work).toList().sorted()
        }
        run.expect(results == indices, "a batch gives every result")
    }

    suspend fun race(items: List<Code>) {
        val inner = copy(caught = true, mayBeStopped = true)
        if (run.withLibrary) return items.firstSuccess(items.size) { inner.item(it) }
        val failures = ConcurrentLinkedQueue<Throwable>()
        channelFlow {
            for (item in items) launch { runCatching { inner.item(item) }.fold({ send(it) }, failures::add) }
        }.firstOrNull() ?: throw failures.first()
    }

    private suspend fun item(body: Code) = runCatching { coroutineScope { body(this@Place) } }
        .onFailure { if (it !is CancellationException) run.lostATask = true }
        .getOrThrow()

    private fun <J : Job> watched(job: J) = job.also { scope?.jobs?.add(it to this) }

    private fun taskEnded(cause: Throwable?) {
        // A child that the failing task's group refused can reach the job ahead of that failure.
        if (cause is RejectedExecutionException && cause.everything().any { it is Boom }) run.lostATask = true
        if (cause !is Boom && cause !is TaskFailedException) return
        run.lostATask = true
        if (caught) run.lostATaskQuietly = true
        scope?.mustFail?.set(true)
    }
}
