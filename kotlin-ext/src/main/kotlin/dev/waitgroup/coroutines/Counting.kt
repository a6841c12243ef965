package dev.waitgroup.coroutines

import dev.waitgroup.WaitGroup
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Deferred
import kotlinx.coroutines.Job
import kotlinx.coroutines.async
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.emitAll
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.launch
import kotlin.coroutines.CoroutineContext
import kotlin.coroutines.EmptyCoroutineContext

/**
 * Launches a coroutine that [group] counts from before it can start until it and its children have
 * completed, whether it succeeds, fails or is cancelled. A lazy coroutine counts from now. Failure
 * and cancellation work as for the ordinary `launch`.
 */
public fun CoroutineScope.launch(
    group: WaitGroup,
    context: CoroutineContext = EmptyCoroutineContext,
    start: CoroutineStart = CoroutineStart.DEFAULT,
    block: suspend CoroutineScope.() -> Unit,
): Job = group.counting { launch(context, start, block) }

/** Starts a coroutine with a result, which [group] counts as it does for [launch]. */
public fun <T> CoroutineScope.async(
    group: WaitGroup,
    context: CoroutineContext = EmptyCoroutineContext,
    start: CoroutineStart = CoroutineStart.DEFAULT,
    block: suspend CoroutineScope.() -> T,
): Deferred<T> = group.counting { async(context, start, block) }

/**
 * Counts [job] from now until it and its children have completed, in whatever way, and returns it.
 * A lazy job is not started.
 */
public fun <J : Job> WaitGroup.track(job: J): J = counting { job }

/**
 * Returns a flow that [group] counts during each collection, until that completes, fails or is
 * cancelled. A `buffer` or `flowOn` further down can still hold elements then, so put this last.
 */
public fun <T> Flow<T>.trackedBy(group: WaitGroup): Flow<T> = flow { group.enter().use { emitAll(this@trackedBy) } }

private inline fun <J : Job> WaitGroup.counting(create: () -> J): J {
    val token = enter()
    try {
        // Not a `finally` in the body, which a coroutine cancelled before dispatch never enters.
        return create().apply { invokeOnCompletion { token.close() } }
    } catch (e: Throwable) {
        token.close()
        throw e
    }
}
