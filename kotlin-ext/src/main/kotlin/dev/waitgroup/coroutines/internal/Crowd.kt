package dev.waitgroup.coroutines.internal

import dev.waitgroup.TaskGroup
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.NonCancellable
import kotlinx.coroutines.withContext
import kotlinx.coroutines.yield
import java.lang.ref.WeakReference
import java.util.concurrent.ConcurrentHashMap

/**
 * A cancellation to which many tasks have attached their clean-up errors.
 *
 * The children of a cancelled job share its exception, and reading what is attached copies the whole
 * list. If every task read it, the cost would be quadratic. So one task lets those behind it in the
 * dispatcher's queue go first, and then reads for all of them, under its own name.
 */
internal class Crowd private constructor(cancellation: Throwable) {
    private val shared = WeakReference(cancellation)

    /** The groups for which a reading is yet to come. */
    private val promised = ConcurrentHashMap.newKeySet<TaskGroup>()

    fun isOf(thrown: Throwable?): Boolean = thrown != null && shared.refersTo(thrown)

    /** Calls [read], unless another task of [tasks] is certain to do so before it ends. */
    suspend fun shareReading(tasks: TaskGroup, read: (Throwable) -> Unit) {
        val cancellation = shared.get() ?: return
        if (!promised.add(tasks)) return
        // If the dispatcher throws, the reading only comes sooner.
        runCatching { withContext(NonCancellable) { yield() } }
        promised.remove(tasks)
        read(cancellation)
    }

    companion object {
        private const val MANY = 256

        @Volatile private var latest: Crowd? = null

        /** Returns null if the exception is cheap to read. */
        fun of(thrown: Throwable?): Crowd? {
            if (thrown !is CancellationException) return null
            latest?.let { if (it.isOf(thrown)) return it }
            return if (thrown.suppressed.size > MANY) Crowd(thrown).also { latest = it } else null
        }
    }
}
