package dev.waitgroup.coroutines.internal

import dev.waitgroup.TaskDriver
import kotlinx.coroutines.CancellableContinuation
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.Job
import kotlinx.coroutines.ensureActive
import kotlinx.coroutines.suspendCancellableCoroutine
import java.util.concurrent.atomic.AtomicReference
import kotlin.coroutines.Continuation
import kotlin.coroutines.intrinsics.COROUTINE_SUSPENDED
import kotlin.coroutines.intrinsics.suspendCoroutineUninterceptedOrReturn
import kotlin.coroutines.resume
import kotlin.coroutines.resumeWithException
import kotlin.coroutines.startCoroutine

/**
 * Takes a coroutine from its builder to the beginning of its block, or drops it on the way.
 *
 * A coroutine that is to be dispatched starts undispatched and parks, and this class dispatches it
 * when its turn comes. So its body is always entered, even if it is cancelled first, and a
 * dispatcher that throws cannot strand it.
 *
 * ```
 * null -> continuation -> HAS_TURN -> BEGUN    the middle two only if it has to wait
 * any but BEGUN        -> DROPPED              the block never begins
 * ASKING -> BEGUN | null                       for a start that is atomic unless it has to wait
 * ```
 */
internal abstract class TurnTaker(private val startMode: CoroutineStart) : TaskDriver() {
    private enum class Stage { ASKING, HAS_TURN, BEGUN, DROPPED }

    private val stage = AtomicReference<Any?>(if (isAtomic) Stage.ASKING else null)

    // Each side writes one of these and then reads the other, so one of them cancels the job.
    @Volatile private var job: Job? = null

    @Volatile private var stopped = false

    /** The job must end with this, as its parent would take a cancellation for a request. */
    @Volatile var carrierFailure: Throwable? = null
        private set

    /** The body, from when it parks until its builder goes on. Only the builder's thread uses this. */
    private var parked: Continuation<Unit>? = null

    private val isAtomic get() = startMode != CoroutineStart.DEFAULT && startMode != CoroutineStart.LAZY

    private val parksFirst get() = startMode != CoroutineStart.UNDISPATCHED && startMode != CoroutineStart.LAZY

    /** What to give the builder. */
    val builderMode: CoroutineStart get() = if (parksFirst) CoroutineStart.UNDISPATCHED else startMode

    /** Follows the builder. Throws what the dispatcher throws, as the ordinary builders do. */
    fun built(job: Job) {
        if (startMode == CoroutineStart.LAZY) {
            // If it is cancelled first, its body is never entered.
            job.onCancellation { if (tryDrop()) leaveRoom() }
            attach(job)
        }
        val body = parked ?: return
        parked = null
        if (!askForTurn(job, body)) return
        val refusal = body.tryDispatch() ?: return
        body.resumeWithException(refusal)
        throw refusal
    }

    /** The body's first step. A lazy coroutine thus asks only once it is started, or it could hold up the line. */
    suspend inline fun awaitTurn(self: Job): Unit =
        suspendCoroutineUninterceptedOrReturn { body -> if (arrive(self, body)) Unit else COROUTINE_SUSPENDED }

    /** Returns true if [body] may go on without suspending. */
    fun arrive(self: Job, body: Continuation<Unit>): Boolean {
        attach(self)
        if (parksFirst) parked = body
        return !parksFirst && askForTurn(self, body)
    }

    /** The body's second step. Throws unless the block may begin. */
    fun begin(self: Job) {
        if (stage.get() == Stage.BEGUN) return
        if (self.isActive && !isGroupCancelled && moveUnlessDropped(Stage.BEGUN) != Stage.DROPPED) return
        // Read last, as it is written before the task is dropped.
        carrierFailure?.let { throw it }
        self.ensureActive()
        throw cancellation()
    }

    @Suppress("UNCHECKED_CAST")
    override fun start() {
        (moveUnlessDropped(Stage.HAS_TURN) as? CancellableContinuation<Unit>)?.resume(Unit)
    }

    override fun passOnCarrierFailure(failure: Throwable): Boolean {
        carrierFailure = failure
        return tryDrop() && failure !is CancellationException
    }

    override fun stop() {
        if (!tryDrop()) cancelJob()
    }

    /** A job that has not begun only has awaiters to tell. Its dispatcher may have dropped it, so end it here. */
    override fun afterStop() {
        if (stage.get() != Stage.DROPPED) return
        try {
            leaveRoom()
            cancelJob()
        } finally {
            end()
        }
    }

    /** Returns true if the turn has come. Otherwise [body] is dispatched when it does, or when [job] is cancelled. */
    private fun askForTurn(job: Job, body: Continuation<Unit>): Boolean {
        val hasTurn = takeSlot()
        if (isAtomic) stage.compareAndSet(Stage.ASKING, if (hasTurn) Stage.BEGUN else null)
        if (!hasTurn) suspend { waitInLine() }.startCoroutine(Continuation(job) { dispatchAfterWait(job, body) })
        return hasTurn
    }

    private suspend inline fun waitInLine(): Unit = suspendCancellableCoroutine { continuation ->
        if (!stage.compareAndSet(null, continuation)) continuation.resume(Unit)
    }

    /** The builder has returned, so a dispatcher's refusal goes to the group, and the job ends elsewhere. */
    private fun dispatchAfterWait(job: Job, body: Continuation<Unit>) {
        val refusal = body.tryDispatch() ?: return
        stage.set(Stage.DROPPED)
        if (job.isActive) {
            job.cancel(CancellationException("its dispatcher refused the task", refusal))
            report(refusal, false, null)
        }
        afterStop()
        body.resumeOn(Dispatchers.IO)
    }

    /** Returns the stage before. */
    private fun moveUnlessDropped(next: Stage) = stage.getAndUpdate { if (it == Stage.DROPPED) it else next }

    private fun tryDrop() =
        stage.updateAndGet { if (it == Stage.BEGUN || it == Stage.ASKING) it else Stage.DROPPED } == Stage.DROPPED

    private fun attach(job: Job) {
        this.job = job
        if (stopped) job.cancel(cancellation())
    }

    private fun cancelJob() {
        stopped = true
        job?.cancel(cancellation())
    }
}
