package dev.waitgroup.coroutines.internal

import kotlin.coroutines.intrinsics.startCoroutineUninterceptedOrReturn
import kotlin.coroutines.intrinsics.suspendCoroutineUninterceptedOrReturn

/**
 * Counts the tasks and scopes that one thread has begun inside one another. Ending one takes some
 * stack, so endless recursion must overflow before the next begins, and not halfway through a step.
 */
internal class Nesting private constructor() {
    private var depth = 0

    fun enter() {
        if (depth >= DEEP) useStack(FRAMES, 1, 2, 3, 4)
        depth++
    }

    fun leave() {
        depth--
    }

    /** Each frame needs its arguments after the call, so that no compiler can shrink it much. */
    private fun useStack(frames: Int, a: Long, b: Long, c: Long, d: Long): Long =
        if (frames == 0) a else ((useStack(frames - 1, b, c, d, a + frames) xor a) * b + c) * d

    companion object {
        /** Less than this is no recursion, and is spared the probe. */
        private const val DEEP = 16
        private const val FRAMES = 1_000

        val OF_THREAD: ThreadLocal<Nesting> = ThreadLocal.withInitial(::Nesting)
    }
}

internal inline fun <T> nested(block: () -> T): T {
    val nesting = Nesting.OF_THREAD.get()
    nesting.enter()
    try {
        return block()
    } finally {
        nesting.leave()
    }
}

/** Counts [block] until it first suspends, which takes it off the stack. */
internal suspend fun <T> nestedUntilSuspended(block: suspend () -> T): T =
    suspendCoroutineUninterceptedOrReturn { caller -> nested { block.startCoroutineUninterceptedOrReturn(caller) } }
