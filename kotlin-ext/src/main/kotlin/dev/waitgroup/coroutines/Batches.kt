package dev.waitgroup.coroutines

import dev.waitgroup.TaskFailedException
import dev.waitgroup.coroutines.internal.Batch
import dev.waitgroup.coroutines.internal.Race
import dev.waitgroup.coroutines.internal.requireLimit
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.flow
import java.util.concurrent.atomic.AtomicReference

/**
 * Runs [work] on every item, at most [limit] at once, and returns the results in the order of the
 * items. An item is pulled only when a slot is free, and a slow one idles no other slot.
 *
 * Each item has a coroutine of its own in the caller's context, so [work] runs in parallel only if
 * the caller's dispatcher has several threads. The call is a [taskScope]: a failure or the caller's
 * cancellation stops the items, and the call ends only when they have. What the iterator throws
 * stops them too, and passes through.
 *
 * @throws TaskFailedException if an item failed, which includes the expiry of its own `withTimeout`;
 *   the item is named by its index, as in `item 500`
 * @throws IllegalArgumentException if [limit] is less than 1
 */
public suspend fun <T, R> Iterable<T>.mapConcurrent(limit: Int, work: suspend (T) -> R): List<R> {
    val kept = AtomicReference(ArrayList<R?>())
    Batch(limit, work, freeMemory = { kept.set(null) }).run(this) { item ->
        kept.get()?.let { results ->
            while (results.size <= item.index) results.add(null)
            results[item.index.toInt()] = item.result
        }
    }
    @Suppress("UNCHECKED_CAST")
    return kept.get() as List<R>
}

/**
 * Returns a flow of the results of [work], which runs on at most [limit] elements at once. Results
 * come in the order of the elements. Those that are ready early wait, and the flow pulls at most
 * twice [limit] elements beyond those that the collector has finished with.
 *
 * Each collection is a batch with the threads, cancellation and errors of [Iterable.mapConcurrent].
 * A failure stops the collector too, and drops the results that it has not had. What the upstream or
 * the collector throws passes through once the items have ended. Leaving early, as `take` does, is no
 * failure.
 *
 * @throws IllegalArgumentException at once, if [limit] is less than 1
 */
public fun <T, R> Flow<T>.mapConcurrent(limit: Int, work: suspend (T) -> R): Flow<R> {
    requireLimit(limit)
    return flow { Batch(limit, work).run(this@mapConcurrent, inOrder = true, this) }
}

/**
 * Returns a flow like that of [Flow.mapConcurrent], whose results come as they are ready. It too holds
 * at most twice [limit] elements and results, so a slow collector slows the pulling. A slow element does not.
 *
 * @throws IllegalArgumentException at once, if [limit] is less than 1
 */
public fun <T, R> Flow<T>.mapConcurrentUnordered(limit: Int, work: suspend (T) -> R): Flow<R> {
    requireLimit(limit)
    return flow { Batch(limit, work).run(this@mapConcurrentUnordered, inOrder = false, this) }
}

/**
 * Runs [work] on at most [limit] items at once until one succeeds, and returns its result once the
 * others have been cancelled and have ended. Before that, each failure starts the next item. What a
 * cancelled loser throws is logged, unless it is a plain answer to its cancellation.
 *
 * Threads, the caller's cancellation and the iterator's exceptions are as for [Iterable.mapConcurrent].
 *
 * @throws TaskFailedException if every item failed, with up to 16 later failures suppressed, or if any
 *   item threw an `Error`
 * @throws NoSuchElementException if there are no items
 * @throws IllegalArgumentException if [limit] is less than 1
 */
public suspend fun <T, R> Iterable<T>.firstSuccess(limit: Int, work: suspend (T) -> R): R = Race(limit, work).run(this)
