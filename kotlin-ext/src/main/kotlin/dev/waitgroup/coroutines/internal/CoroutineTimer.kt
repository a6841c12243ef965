package dev.waitgroup.coroutines.internal

import dev.waitgroup.Registration
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.Job
import kotlinx.coroutines.TimeoutCancellationException
import kotlinx.coroutines.launch
import kotlinx.coroutines.suspendCancellableCoroutine
import kotlinx.coroutines.withTimeoutOrNull
import kotlin.coroutines.CoroutineContext
import kotlin.time.Duration
import kotlin.time.Duration.Companion.days

/**
 * Runs an action after a wait on a coroutine's clock. It is a timeout and not a `delay`, because a
 * timeout fires without a thread of the dispatcher, and the tasks to be cancelled may hold them all.
 */
internal class CoroutineTimer(private val wait: Duration, private val action: Runnable) : Registration {
    /** Completes when the timer fires or is cancelled. It has no parent, so it outlives the caller. */
    private val pending = Job()

    fun start(clock: CoroutineContext) {
        if (!wait.isPositive()) return fire()
        // Virtual time would reach even an infinite deadline.
        if (wait >= FOR_EVER) return
        CoroutineScope(clock + pending).launch(start = CoroutineStart.UNDISPATCHED) {
            withTimeoutOrNull(wait) {
                suspendCancellableCoroutine<Nothing> { it.invokeOnCancellation(::woken) }
            }
        }
    }

    override fun cancel(): Boolean = pending.complete().also { pending.cancel() }

    private fun woken(cause: Throwable?) {
        if (cause is TimeoutCancellationException) {
            fire()
        } else if (cause != null && pending.isActive) {
            // The dispatcher has been closed, and refused to keep the time.
            start(Dispatchers.Default)
        }
    }

    private fun fire() {
        if (pending.complete()) action.run()
    }

    private companion object {
        val FOR_EVER = 36_500.days
    }
}
