package dev.waitgroup.coroutines.internal

import dev.waitgroup.EndedTask.Outcome
import dev.waitgroup.TaskGroup
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Job
import kotlinx.coroutines.job

/**
 * A coroutine as a task: runs its block, and tells the group how that ended. It is also the job's
 * completion handler. [TurnTaker] has the steps before the block.
 *
 * @param tasks the group, or the view of it, that admits the task
 * @param parent the job that the coroutine will be a child of
 */
internal class CoroutineTask(private val tasks: TaskGroup, startMode: CoroutineStart, parent: Job?) :
    TurnTaker(startMode),
    CurrentGroup,
    (Throwable?) -> Unit {
    private val isOrphan = parent != null && parent.hasDied()

    /** Null unless the task's cancellation is one that very many share. */
    private var crowd: Crowd? = null

    /** The body of `withTask`, whose caller hears nothing until the task has ended. */
    suspend fun <T> runInPlace(scope: CoroutineScope, block: suspend CoroutineScope.() -> T): T =
        work(scope.coroutineContext.job) { scope.block() }

    /**
     * The body of `launch` and `async`. A joiner can see the job complete before its handlers have
     * run, so the body itself stays until the children have ended, and then leaves room. It is inline to
     * spare each task a frame.
     */
    suspend inline fun <T> runAsJob(scope: CoroutineScope, noinline block: suspend CoroutineScope.() -> T): T {
        val self = scope.coroutineContext.job
        val result = runCatching { work(self) { scope.block() } }
        if (self.unfinishedChild() != null) {
            // The children and the parent hear of an exception at once, as if it had been thrown.
            result.onFailure {
                if (it is CancellationException) self.cancel(it) else Job(self).completeExceptionally(it)
            }
            self.outlastChildren()
        }
        if (self.isCancelled || result.isFailure) readWithCrowd(self.cancellation())
        leaveRoom()
        return result.getOrThrow()
    }

    /** The job has completed, its children included. */
    override fun invoke(cause: Throwable?) {
        if (cause != null) tell(cause, asked = cause is CancellationException && !isAccident(cause))
        end()
    }

    suspend inline fun <T> work(self: Job, block: () -> T): T {
        awaitTurn(self)
        begin(self)
        try {
            return block()
        } catch (thrown: Throwable) {
            throw carrierFailure?.takeIf { thrown is CancellationException } ?: reportEarly(self, thrown)
        }
    }

    /**
     * Completion waits for the children's clean-up, which must not delay the siblings' stop. Returns
     * what the job is to end with.
     */
    fun reportEarly(self: Job, thrown: Throwable): Throwable {
        val ending = if (passesOnAFailure(self, thrown)) CancellationException("its parent failed", thrown) else thrown
        val asked = self.stopRequest() != null && !isAccident(ending)
        if (asked) crowd = Crowd.of(ending)
        val outcome = tell(ending, asked)
        // An answer in any other form would fail the parent.
        val isAnswer = (asked || isGroupCancelled) && outcome == Outcome.CANCELLED && ending !is CancellationException
        return if (isAnswer) cancellation().apply { addSuppressed(ending) } else ending
    }

    /** Follows the end of the block and its children, and comes before [invoke]. */
    suspend fun readWithCrowd(cause: Throwable?) {
        if (crowd == null && cause != null && !isAccident(cause)) crowd = Crowd.of(cause)
        crowd?.shareReading(tasks) { report(it, true, USUAL_PATH) }
    }

    private fun tell(thrown: Throwable, asked: Boolean) =
        report(thrown.takeUnless { asked && crowd?.isOf(it) == true }, asked, USUAL_PATH)

    /** True if the block only awaited a plain coroutine whose failure has already stopped the scope. */
    private fun passesOnAFailure(self: Job, thrown: Throwable) =
        thrown !is CancellationException && isGroupCancelled && self.isStoppingFor(thrown) &&
            cancellation().cause == null

    private fun isAccident(thrown: Throwable) = isOrphan || thrown.isAccidental()

    private companion object {
        /** A coroutine's exception travels by itself, to its parent, its handler or its awaiter. */
        val USUAL_PATH = Runnable {}
    }
}
