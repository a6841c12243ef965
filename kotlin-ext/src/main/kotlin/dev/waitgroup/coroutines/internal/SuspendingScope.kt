package dev.waitgroup.coroutines.internal

import dev.waitgroup.ScopeDriver
import dev.waitgroup.TaskGroup
import dev.waitgroup.coroutines.await
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Job
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.job
import kotlinx.coroutines.joinAll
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
            return block(tasks()).also { outlastTheRest(self, watcher) }
        } catch (thrown: Throwable) {
            abort(thrown)
            throw thrown
        } finally {
            watcher.complete()
        }
    }

    /** Keeps the job open, since tasks of any world may yet launch in it, and its children start tasks. */
    private suspend fun outlastTheRest(self: Job, watcher: Job) {
        do {
            tasks().await()
            val children = self.children.filter { it !== watcher && !it.isCompleted }.toList()
            children.joinAll()
        } while (children.isNotEmpty() || tasks().count() > 0)
    }
}
