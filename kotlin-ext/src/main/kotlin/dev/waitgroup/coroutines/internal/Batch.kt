package dev.waitgroup.coroutines.internal

import dev.waitgroup.WaitGroup
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Job
import kotlinx.coroutines.SupervisorJob
import kotlinx.coroutines.async
import kotlinx.coroutines.cancelChildren
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.ensureActive
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.job
import kotlinx.coroutines.plus
import kotlinx.coroutines.sync.Semaphore

/**
 * One run of a batch, in a scope of its own.
 *
 * ```
 * feeder: take a slot, pull an item -> a coroutine for each item -> caller: sink, free the slot
 * ```
 *
 * An item becomes a task of the scope only in order to fail, so one that succeeds costs no more than
 * its coroutine. Nobody holds an item's job, so an item that is cancelled alone has failed.
 *
 * @param carriesOn whether an item's exception goes to the sink; an `Error` always fails the batch
 * @param freeMemory lets go of the results so far, on any thread, when the heap is full
 */
internal class Batch<T, R>(
    limit: Int,
    private val work: suspend (T) -> R,
    private val carriesOn: Boolean = false,
    private val freeMemory: () -> Unit = {},
) {
    private val scope = SuspendingScope()
    private val slots = Semaphore(requireLimit(limit))
    private val ended = Channel<Item>(Channel.UNLIMITED)

    /** Counts each coroutine until its ending has been passed on, which is later than its job shows. */
    private val unreported = WaitGroup(1)

    /** The parent of the feeder and the items. */
    private lateinit var workers: Job

    @Volatile private var dismissed = false

    /** Calls [sink] in the caller's coroutine, as items end. */
    suspend fun run(items: Flow<T>, sink: suspend (Item) -> Unit): Unit = scope.run {
        startFeeder(items)
        try {
            for (item in ended) {
                sink(item)
                slots.release()
            }
        } catch (thrown: Throwable) {
            if (thrown is OutOfMemoryError) freeMemory()
            abort(thrown)
            throw thrown
        }
    }

    /** Stops the items and pulls no more, without failing the batch. The sink still hears of each. */
    fun dismiss() {
        dismissed = true
        // Each gets an exception of its own, to which its clean-up may add.
        workers.cancelChildren()
        workers.cancel()
    }

    private fun CoroutineScope.startFeeder(items: Flow<T>) {
        val hold = scope.tasks().enter("items")
        val parent = SupervisorJob(coroutineContext.job).also { workers = it }
        unreported.onZero {
            parent.complete()
            hold.close()
            ended.close()
        }
        try {
            Feeder(items, this + parent + ScopeGroup()).startIn(this + parent)
        } finally {
            unreported.done()
        }
    }

    private fun abort(thrown: Throwable) {
        scope.noticeStop()
        scope.abort(thrown)
    }

    private inner class ScopeGroup : CurrentGroup {
        override fun followUps() = scope.tasks()
    }

    /** A coroutine of the batch, and its completion handler. */
    abstract inner class Worker : (Throwable?) -> Unit {
        /** A cancelled job keeps its first cancellation, and not what clean-up attached to this one. */
        var answer: CancellationException? = null

        /** [thrown] is null after a success. */
        abstract fun report(thrown: Throwable?)

        inline fun CoroutineScope.start(crossinline body: suspend () -> Unit) = watch(
            async {
                try {
                    body()
                } catch (thrown: Throwable) {
                    if (thrown is OutOfMemoryError) freeMemory()
                    answer = thrown as? CancellationException
                    throw thrown
                }
            },
        )

        fun watch(job: Job) {
            unreported.add(1)
            job.invokeOnCompletion(this)
        }

        final override fun invoke(cause: Throwable?) {
            try {
                report(if (cause is CancellationException) answer ?: cause else cause)
            } catch (noRoom: VirtualMachineError) {
                // The item must not go missing, so the caller throws this.
                freeMemory()
                ended.close(noRoom)
            } finally {
                unreported.done()
            }
        }
    }

    private inner class Feeder(private val items: Flow<T>, private val itemScope: CoroutineScope) : Worker() {
        fun startIn(scope: CoroutineScope) = scope.start {
            var index = 0L
            slots.acquire()
            items.collect { value ->
                Item(index++).startIn(itemScope, value)
                slots.acquire()
                workers.ensureActive()
            }
        }

        override fun report(thrown: Throwable?) {
            if (thrown != null && !(dismissed && thrown is CancellationException)) abort(thrown)
        }
    }

    inner class Item(val index: Long) : Worker() {
        private var value: R? = null

        /** Null unless the batch carries on. */
        var failure: Throwable? = null
            private set

        val name: String get() = "item $index"

        @Suppress("UNCHECKED_CAST")
        val result: R get() = value as R

        fun startIn(scope: CoroutineScope, input: T) = scope.start { value = work(input) }

        override fun report(thrown: Throwable?) {
            if (thrown != null && (scope.noticeStop() || !carriesOn || thrown is Error)) {
                scope.tasks().tryEnter(name)?.fail(thrown) ?: scope.abort(thrown)
            } else {
                failure = thrown
                ended.trySend(this)
            }
        }
    }
}

internal fun requireLimit(limit: Int): Int {
    require(limit >= 1) { "the limit must be at least 1: $limit" }
    return limit
}
