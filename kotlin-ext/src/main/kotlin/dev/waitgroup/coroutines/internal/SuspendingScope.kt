package dev.waitgroup.coroutines.internal

import dev.waitgroup.ScopeDriver
import dev.waitgroup.TaskGroup
import dev.waitgroup.coroutines.await
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Job
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.job
import kotlinx.coroutines.joinAll
import java.util.concurrent.RejectedExecutionException
import java.util.concurrent.atomic.AtomicBoolean
import kotlin.coroutines.coroutineContext
import kotlin.coroutines.resume
import kotlin.coroutines.suspendCoroutine

/**
 * One call of `taskScope`: a `coroutineScope` and a group, each of which stops when the other does.
 *
 * Stopping and judging are apart. Whoever first hears of a cancellation stops the group at once, but
 * a cancellation that did not come from the caller may be the echo of a child's failure, so it is
 * only tentative. The job collects its children's failures, and gives them when it has completed.
 */
internal class SuspendingScope : ScopeDriver() {
    private var caller: Job? = null

    @Volatile private var body: Job? = null

    override fun stopBody() {
        body?.cancel(cancellation())
    }

    suspend fun <T> run(block: suspend CoroutineScope.(TaskGroup) -> T): T = nestedUntilSuspended {
        caller = coroutineContext[Job]
        val result = runCatching { coroutineScope { runBody(block) } }.onFailure(::abortFor)
        // Not cancellable, so that the scope outlasts its tasks whatever happens to the caller.
        val verdict = suspendCoroutine { continuation -> whenEnded { continuation.resume(it) } }
        if (verdict != null) throw verdict
        result.getOrThrow()
    }

    /**
     * Says whether the scope is stopping, and if so makes sure that the group knows. Call it before
     * giving a reason to fail, which may only be a result of that stop.
     */
    fun noticeStop(): Boolean {
        if (!tasks().isCancelled) body?.stopRequest()?.let(::hearOf)
        return tasks().isCancelled
    }

    private suspend fun <T> CoroutineScope.runBody(block: suspend CoroutineScope.(TaskGroup) -> T): T {
        val self = coroutineContext.job
        body = self
        val watch = self.onCancellation(::hearOf)
        try {
            val result = block(tasks())
            closeAfterTheRest(self)
            // Tasks may have answered a cancellation that has not come down to this job yet.
            noticeStop()
            return result
        } catch (thrown: Throwable) {
            noticeStop()
            if (thrown is CancellationException) hearOf(thrown) else abort(thrown)
            // The group has the exception. The job would drop what is attached to it, or repeat it.
            throw cancellation()
        } finally {
            watch.resume(Unit)
        }
    }

    private fun abortFor(jobsException: Throwable) {
        abort(jobsException)
        // A child that the stopped group refused can come ahead of the failure that stopped it.
        if (jobsException is RejectedExecutionException) jobsException.suppressed.forEach(::abort)
    }

    private fun hearOf(cancellation: CancellationException) =
        if (caller?.stopRequest() != null) abort(cancellation) else abortTentatively(cancellation)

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
