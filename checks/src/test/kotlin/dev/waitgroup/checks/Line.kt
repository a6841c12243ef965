package dev.waitgroup.checks

import kotlinx.coroutines.CoroutineDispatcher
import kotlin.coroutines.CoroutineContext

/** A dispatcher whose work runs when a step of a race says so. */
class Line : CoroutineDispatcher() {
    private val waiting = ArrayDeque<Runnable>()

    override fun dispatch(context: CoroutineContext, block: Runnable) = waiting.addLast(block)

    fun next(): Runnable? = waiting.removeFirstOrNull()

    /** Returns false if nothing was waiting. */
    fun runAll(): Boolean {
        (next() ?: return false).run()
        while (true) (next() ?: return true).run()
    }
}
