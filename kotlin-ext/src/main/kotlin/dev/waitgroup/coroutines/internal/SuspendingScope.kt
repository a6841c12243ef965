package dev.waitgroup.coroutines.internal

import dev.waitgroup.ScopeDriver
import dev.waitgroup.TaskGroup
import dev.waitgroup.coroutines.await
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Job
import kotlinx.coroutines.async
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.job
import kotlinx.coroutines.joinAll
import java.util.concurrent.atomic.AtomicBoolean
import kotlin.coroutines.coroutineContext
import kotlin.coroutines.resume
import kotlin.coroutines.suspendCoroutine

/** One call of `taskScope`. Its body and its group each stop when the other does. */
internal class SuspendingScope : ScopeDriver() {
    @Volatile private var body: Job? = null

    override fun stopBody() {
        body?.cancel(cancellation())
    }

    suspend fun <T> run(block: suspend CoroutineScope.(TaskGroup) -> T): T {
        val caller = coroutineContext[Job]
        val result = runCatching { coroutineScope { runBody(caller, block) } }.onFailure(::abort)
        // Not cancellable, so that the scope outlasts its tasks whatever happens to the caller.
        val verdict = suspendCoroutine { continuation -> whenEnded { continuation.resume(it) } }
        if (verdict != null) throw verdict
        return result.getOrThrow()
    }

    private suspend fun <T> CoroutineScope.runBody(caller: Job?, block: suspend CoroutineScope.(TaskGroup) -> T): T {
        val self = coroutineContext.job
        body = self
        // An empty child hears of a cancellation at once, where the body would first clean up.
        val watcher = Job(self)
        watcher.invokeOnCompletion { cancellation ->
            // Unless the caller was cancelled, the cause is the failure of a child.
            if (cancellation != null) abort(cancellation.cause?.takeIf { caller?.isCancelled != true } ?: cancellation)
        }
        try {
            // A job of its own, so that the block does not find the watcher among its children.
            return async(start = CoroutineStart.UNDISPATCHED) {
                runCatching {
                    block(tasks()).also { closeAfterTheRest(coroutineContext.job) }
                }.onFailure(::abort).getOrThrow()
            }.await()
        } finally {
            watcher.complete()
        }
    }

    /** A task that launched in a closed job would be born cancelled, so the group closes first. */
    private suspend fun closeAfterTheRest(job: Job) {
        outlastTheRest(job)
        tasks().shutdown()
        outlastTheRest(job)
    }

    /** Tasks of any world may launch children, and children may start tasks. */
    private suspend fun outlastTheRest(job: Job) {
        do {
            tasks().await()
            // A task that ends during the look may have left a child behind.
            val taskEnded = AtomicBoolean()
            val listening = tasks().onTaskEnd { taskEnded.set(true) }
            val children = job.children.filter { !it.isCompleted }.toList()
            val quiet = children.isEmpty() && tasks().count() == 0 && !taskEnded.get()
            listening.cancel()
            children.joinAll()
        } while (!quiet)
    }
}
