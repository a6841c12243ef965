package dev.waitgroup.coroutines.internal

import kotlinx.coroutines.CancellableContinuation
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineDispatcher
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.Job
import kotlinx.coroutines.suspendCancellableCoroutine
import kotlin.coroutines.Continuation
import kotlin.coroutines.intrinsics.COROUTINE_SUSPENDED
import kotlin.coroutines.intrinsics.intercepted
import kotlin.coroutines.intrinsics.suspendCoroutineUninterceptedOrReturn
import kotlin.coroutines.resume
import kotlin.coroutines.startCoroutine

// Waits on a job that are not its children and need no dispatcher, so that its own code cannot
// see them, cancel them or hold them up.

/**
 * Runs [action] on the thread that cancels this job, before any child that is added later hears of
 * it. Resume the result to stop watching; otherwise the job's completion runs the action too.
 */
internal fun Job.onCancellation(action: (CancellationException) -> Unit): Continuation<Unit> {
    lateinit var watch: CancellableContinuation<Unit>
    suspend {
        suspendCancellableCoroutine { continuation ->
            watch = continuation
            continuation.invokeOnCancellation { action(it as CancellationException) }
        }
    }.startCoroutine(Continuation(this) {})
    return watch
}

internal fun Job.unfinishedChild(): Job? = children.firstOrNull { !it.isCompleted }

/**
 * Waits as a job does whose body has ended: it starts no lazy child, ignores cancellation, and goes
 * on where the last child completed.
 */
internal suspend fun Job.outlastChildren() {
    while (true) {
        val child = unfinishedChild() ?: return
        suspendCoroutineUninterceptedOrReturn { waiter ->
            // The unconfined event loop keeps the stack flat under a long line of descendants.
            child.invokeOnCompletion { waiter.resumeOn(Dispatchers.Unconfined) }
            COROUTINE_SUSPENDED
        }
    }
}

/** Resumes on the coroutine's own dispatcher, even if it is cancelled. Returns what that threw, or null. */
internal fun Continuation<Unit>.tryDispatch(): Throwable? = try {
    intercepted().resume(Unit)
    null
} catch (refusal: Throwable) {
    // Newer coroutines wrap it in an internal class.
    refusal.cause?.takeIf { refusal.javaClass.name == "kotlinx.coroutines.DispatchException" } ?: refusal
}

internal fun Continuation<Unit>.resumeOn(dispatcher: CoroutineDispatcher): Unit =
    dispatcher.interceptContinuation(this).resume(Unit)
