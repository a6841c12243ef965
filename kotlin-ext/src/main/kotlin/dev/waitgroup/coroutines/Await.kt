package dev.waitgroup.coroutines

import dev.waitgroup.Registration
import dev.waitgroup.TaskFailedException
import dev.waitgroup.TaskGroup
import dev.waitgroup.WaitGroup
import kotlinx.coroutines.CancellableContinuation
import kotlinx.coroutines.Job
import kotlinx.coroutines.ensureActive
import kotlinx.coroutines.suspendCancellableCoroutine
import kotlinx.coroutines.withTimeoutOrNull
import kotlin.coroutines.coroutineContext
import kotlin.coroutines.resume
import kotlin.time.Duration

/**
 * Suspends until the count reaches zero, and resumes on the caller's dispatcher. No thread blocks.
 *
 * Cancellation is prompt and gives up this wait alone. Like [Job.join], this throws
 * `CancellationException` in a cancelled coroutine even if the count is zero.
 */
public suspend fun WaitGroup.await(): Unit = awaitZero(count(), this, WaitGroup::onZero)

/**
 * Suspends as [await] does, cancellation included, for at most [timeout] on the dispatcher's clock,
 * which is virtual in `runTest`. A timeout of zero or less only polls.
 *
 * @return true if the count reached zero, false if the time ran out
 */
public suspend fun WaitGroup.await(timeout: Duration): Boolean = awaitZero(count(), this, WaitGroup::onZero, timeout)

/**
 * Suspends until no task is left. Cancellation is prompt, as for a [WaitGroup], and gives up this
 * wait without cancelling any task.
 *
 * @throws TaskFailedException if a task of a fail-fast group failed
 */
public suspend fun TaskGroup.await() {
    awaitZero(count(), this, TaskGroup::onZero)
    throwFailureIfIdle()
}

/**
 * Suspends until no task is left, for at most [timeout]. Neither running out of time nor
 * cancellation cancels any task.
 *
 * @return true if no task is left, false if the time ran out, even after a failure
 * @throws TaskFailedException if no task is left and one of a fail-fast group failed
 */
public suspend fun TaskGroup.await(timeout: Duration): Boolean {
    val ended = awaitZero(count(), this, TaskGroup::onZero, timeout)
    if (ended) throwFailureIfIdle()
    return ended
}

/**
 * Suspends until the group is shut down or cancelled: the soft stop, for a loop that would otherwise
 * use up a drain's grace. Cancellation is prompt and gives up this wait alone.
 */
public suspend fun TaskGroup.awaitShutdownRequest(): Unit =
    awaitZero(if (isShutdown) 0 else 1, this, TaskGroup::onShutdown)

/**
 * Returns a job that completes at zero, for `select { job.onJoin { } }`. It has no parent, and
 * waits until it is cancelled: cancel it when another clause wins.
 */
public fun WaitGroup.asJob(): Job {
    val job = Job()
    val registration = onZero { job.complete() }
    job.invokeOnCompletion { registration.cancel() }
    return job
}

/** A failure beside open tasks came after the zero that ended the wait. */
private fun TaskGroup.throwFailureIfIdle() {
    val failure = failure()
    if (failure != null && count() == 0) throw failure
}

// The waits take the group apart from its onZero, and suspend only in tail calls, so that they
// allocate neither a closure nor a frame of their own.
private suspend fun <G> awaitZero(count: Int, group: G, onZero: (G, Runnable) -> Registration): Unit =
    if (count == 0) coroutineContext.ensureActive() else suspendUntilZero(Unit, group, onZero)

/** Generic in its result, because the compiler gives the same function a frame if it returns `Unit`. */
private suspend fun <T, G> suspendUntilZero(result: T, group: G, onZero: (G, Runnable) -> Registration): T =
    suspendCancellableCoroutine { continuation ->
        val waiter = SuspendedWaiter(continuation, result)
        waiter.registration = onZero(group, waiter)
        continuation.invokeOnCancellation(waiter)
    }

private suspend fun <G> awaitZero(
    count: Int,
    group: G,
    onZero: (G, Runnable) -> Registration,
    timeout: Duration,
): Boolean {
    // Virtual time would reach even an infinite deadline.
    if (count == 0 || timeout == Duration.INFINITE) {
        awaitZero(count, group, onZero)
        return true
    }
    var registration: Registration? = null
    withTimeoutOrNull(timeout) {
        suspendUntilZero(Unit, group) { _, action -> onZero(group, action).also { registration = it } }
    }
    coroutineContext.ensureActive()
    // The group decides, since the timer can overtake a resumption that waits for a busy dispatcher.
    return registration?.cancel() == false
}

/** Both the group's action and the continuation's cancellation handler, to save an object per wait. */
private class SuspendedWaiter<T>(private val continuation: CancellableContinuation<T>, private val result: T) :
    Runnable,
    (Throwable?) -> Unit {
    lateinit var registration: Registration

    override fun run() = continuation.resume(result)

    /** May come after [run], when cancelling is a no-op. */
    override fun invoke(cause: Throwable?) {
        registration.cancel()
    }
}
