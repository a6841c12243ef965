package dev.waitgroup.coroutines.internal

import kotlin.coroutines.intrinsics.startCoroutineUninterceptedOrReturn
import kotlin.coroutines.intrinsics.suspendCoroutineUninterceptedOrReturn

// Counts the tasks and scopes that one thread has begun inside one another. Ending one takes some
// stack, so endless recursion must overflow before the next begins, and not halfway through a step.

/** Less than this is ordinary nesting, and is spared the probe. */
private const val DEEP = 128

/** About 100 KB once compiled, as the first failure also has classes to load. */
private const val PROBE_FRAMES = 2_000

/** An array, since a class of ours would keep our class loader alive in every thread. */
private val DEPTH = ThreadLocal.withInitial { IntArray(1) }

internal inline fun <T> nested(block: () -> T): T {
    val depth = descend()
    try {
        return block()
    } finally {
        depth[0]--
    }
}

/** Counts [block] until it first suspends, which takes it off the stack. */
internal suspend fun <T> nestedUntilSuspended(block: suspend () -> T): T =
    suspendCoroutineUninterceptedOrReturn { caller -> nested { block.startCoroutineUninterceptedOrReturn(caller) } }

internal fun descend(): IntArray {
    val depth = DEPTH.get()
    if (depth[0] >= DEEP) useStack(PROBE_FRAMES, 1, 2, 3, 4)
    depth[0]++
    return depth
}

/** Each frame needs its arguments after the call, so that no compiler can shrink it much. */
private fun useStack(frames: Int, a: Long, b: Long, c: Long, d: Long): Long =
    if (frames == 0) a else ((useStack(frames - 1, b, c, d, a + frames) xor a) * b + c) * d
