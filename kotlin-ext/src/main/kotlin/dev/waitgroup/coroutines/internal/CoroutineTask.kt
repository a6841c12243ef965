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
import kotlinx.coroutines.yield
import java.util.concurrent.RejectedExecutionException
import java.util.concurrent.atomic.AtomicReference
import kotlin.coroutines.CoroutineContext
import kotlin.coroutines.resume

/**
 * A coroutine as a task: carries facts to the group, and its requests to the job. It is also the
 * context element through which the coroutine finds its task, and the job's completion handler.
 *
 * ```
 * null -> continuation -> HAS_TURN -> BEGUN    a continuation is a body that waits for its turn
 * any of those three   -> DROPPED              the body never begins
 * ASKING -> BEGUN | null                       for a start that is atomic unless it has to wait
 * ```
 */
internal class CoroutineTask(private val startMode: CoroutineStart) :
    TaskDriver(),
    CoroutineContext.Element,
    (Throwable?) -> Unit {
    private enum class Stage { ASKING, HAS_TURN, BEGUN, DROPPED }

    private val stage = AtomicReference<Any?>(
        if (startMode == CoroutineStart.DEFAULT || startMode == CoroutineStart.LAZY) null else Stage.ASKING,
    )

    // Each side writes one of these and then reads the other, so one of them cancels the job.
    @Volatile private var job: Job? = null

    @Volatile private var stopped = false

    /** The thread inside the builder, if that starts the body undispatched. Others never read their own. */
    private var borrowed: Thread? = null

    override val key: CoroutineContext.Key<*> get() = Key

    /** Follows admission. A lazy coroutine asks only once it is started, or it could hold up the line. */
    fun askForTurn() {
        when (startMode) {
            CoroutineStart.LAZY -> Unit
            CoroutineStart.DEFAULT -> if (takeSlot()) stage.compareAndSet(null, Stage.HAS_TURN)
            else -> stage.compareAndSet(Stage.ASKING, if (takeSlot()) Stage.BEGUN else null)
        }
    }

    /** A body that must wait goes undispatched to its place in the line, which saves it a dispatch. */
    fun chooseStart(): CoroutineStart {
        if (startMode != CoroutineStart.DEFAULT || stage.get() != null) return startMode
        borrowed = Thread.currentThread()
        return CoroutineStart.UNDISPATCHED
    }

    /** Follows [chooseStart]. */
    fun builderReturned() {
        borrowed = null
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
            // The turn came so soon that nothing suspended, and the block belongs on its dispatcher.
            if (borrowed === Thread.currentThread()) yield()
            if (isGroupCancelled || !stage.compareAndSet(Stage.HAS_TURN, Stage.BEGUN)) throw cancellation()
        }
        try {
            return scope.block()
        } catch (thrown: Throwable) {
            // Completion waits for the children's clean-up, which must not delay the siblings' stop.
            val asked = self.isCancelled && !thrown.isTurnedAway()
            val outcome = report(thrown, asked, USUAL_PATH)
            // An answer in any other form would fail the parent.
            val isAnswer =
                (asked || isGroupCancelled) && outcome == Outcome.CANCELLED && thrown !is CancellationException
            throw if (isAnswer) cancellation().apply { addSuppressed(thrown) } else thrown
        }
    }

    /** The job has completed, its children included. */
    override fun invoke(cause: Throwable?) {
        if (cause != null) report(cause, cause is CancellationException && !cause.isTurnedAway(), USUAL_PATH)
        end()
    }

    @Suppress("UNCHECKED_CAST")
    override fun start() {
        val before = stage.getAndUpdate { if (it == Stage.DROPPED) it else Stage.HAS_TURN }
        try {
            (before as? CancellableContinuation<Unit>)?.resume(Unit)
        } catch (refusal: Throwable) {
            // The dispatcher threw, so the job can never complete, nor report this itself.
            if (!stage.compareAndSet(Stage.HAS_TURN, Stage.DROPPED)) throw refusal
            report(refusal, false, null)
            afterStop()
        }
    }

    override fun stop() {
        val now = stage.updateAndGet { if (it == Stage.BEGUN || it == Stage.ASKING) it else Stage.DROPPED }
        if (now != Stage.DROPPED) cancelJob()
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

    private suspend inline fun awaitTurn(): Unit = suspendCancellableCoroutine { continuation ->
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
