package dev.waitgroup.coroutines.internal

import dev.waitgroup.EndedTask.Outcome
import dev.waitgroup.TaskDriver
import kotlinx.coroutines.CancellableContinuation
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Job
import kotlinx.coroutines.job
import kotlinx.coroutines.suspendCancellableCoroutine
import java.util.concurrent.RejectedExecutionException
import java.util.concurrent.atomic.AtomicReference
import kotlin.coroutines.CoroutineContext
import kotlin.coroutines.resume

/**
 * A coroutine as a task: carries facts to the group, and its requests to the job. It is also the
 * context element through which the coroutine finds its task, and the job's completion handler.
 *
 * ```
 * null -> continuation -> HAS_TURN -> BEGUN, where a continuation is a body that waits for its turn
 * any of the first three -> DROPPED
 * ```
 */
internal class CoroutineTask(private val startMode: CoroutineStart) :
    TaskDriver(),
    CoroutineContext.Element,
    (Throwable?) -> Unit {
    private enum class Stage { HAS_TURN, BEGUN, DROPPED }

    private val stage = AtomicReference<Any?>()

    // Each side writes one of these and then reads the other, so one of them cancels the job.
    @Volatile private var job: Job? = null

    @Volatile private var stopped = false

    override val key: CoroutineContext.Key<*> get() = Key

    /** Follows admission. A lazy coroutine asks only once it is started, or it could hold up the line. */
    fun askForTurn() {
        if (startMode == CoroutineStart.LAZY || !takeSlot()) return
        val alwaysBegins = startMode != CoroutineStart.DEFAULT
        stage.compareAndSet(null, if (alwaysBegins) Stage.BEGUN else Stage.HAS_TURN)
    }

    /** The builder and the body both call this, as either may come first. */
    fun attach(job: Job) {
        if (this.job == null) this.job = job
        if (stopped) job.cancel(cancellation())
    }

    /** The coroutine's body. */
    suspend fun <T> run(scope: CoroutineScope, block: suspend CoroutineScope.() -> T): T {
        val self = scope.coroutineContext.job
        attach(self)
        if (stage.get() != Stage.BEGUN) {
            if (startMode == CoroutineStart.LAZY && takeSlot()) start()
            if (stage.get() == null) awaitTurn()
            if (isGroupCancelled || !stage.compareAndSet(Stage.HAS_TURN, Stage.BEGUN)) throw cancellation()
        }
        try {
            return scope.block()
        } catch (thrown: Throwable) {
            // Completion waits for the children's clean-up, which must not delay the siblings' stop.
            val outcome = report(thrown, self.isCancelled && !thrown.isTurnedAway(), USUAL_PATH)
            // Anything else would fail the parent.
            val isAnswer = outcome == Outcome.CANCELLED && thrown !is CancellationException
            throw if (isAnswer) cancellation().apply { addSuppressed(thrown) } else thrown
        }
    }

    /** The job has completed, its children included. */
    override fun invoke(cause: Throwable?) {
        report(cause, cause is CancellationException && !cause.isTurnedAway(), USUAL_PATH)
        end()
    }

    override fun start() {
        val before = stage.getAndUpdate { if (it is Stage) it else Stage.HAS_TURN }
        @Suppress("UNCHECKED_CAST")
        (before as? CancellableContinuation<Unit>)?.resume(Unit)
    }

    override fun stop() {
        if (stage.getAndUpdate { if (it == Stage.BEGUN) it else Stage.DROPPED } == Stage.BEGUN) cancelJob()
    }

    /** A job that has not begun only has awaiters to tell. Its dispatcher may have dropped it, so end it here. */
    override fun afterStop() {
        if (stage.get() != Stage.DROPPED) return
        try {
            cancelJob()
        } finally {
            end()
        }
    }

    private fun cancelJob() {
        stopped = true
        job?.cancel(cancellation())
    }

    private suspend fun awaitTurn(): Unit = suspendCancellableCoroutine { continuation ->
        if (!stage.compareAndSet(null, continuation)) continuation.resume(Unit)
    }

    /** A dispatcher that refuses a coroutine cancels its job, though nobody asked the work to stop. */
    private fun Throwable.isTurnedAway(): Boolean = generateSequence(this) { it.cause }.take(MAX_COPIES).any {
        it is CancellationException && it.cause is RejectedExecutionException && it.message == "The task was rejected"
    }

    companion object Key : CoroutineContext.Key<CoroutineTask> {
        /** Stack trace recovery wraps an exception in copies of itself. */
        private const val MAX_COPIES = 8

        /** A coroutine's exception travels by itself, to its parent, its handler or its awaiter. */
        private val USUAL_PATH = Runnable {}
    }
}
