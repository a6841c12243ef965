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
 * take a slot, pull an item -> a coroutine for the item -> channel -> sink, free the slot
 * ```
 *
 * An item becomes a task of the scope only in order to fail, so one that succeeds costs no more than
 * its coroutine. Nobody holds an item's job, so an item that is cancelled alone has failed.
 *
 * @param carriesOn whether an item's exception goes to the sink; an `Error` always fails the batch
 * @param freeMemory lets go of the results so far, on any thread, when the heap is full
 */
internal class Batch<T, R>(
    private val limit: Int,
    private val work: suspend (T) -> R,
    private val carriesOn: Boolean = false,
    private val freeMemory: () -> Unit = {},
) {
    init {
        requireLimit(limit)
    }

    private val scope = SuspendingScope()
    private val ended = Channel<Item>(Channel.UNLIMITED)

    /** Counts each coroutine until its ending has been passed on, which is later than its job shows. */
    private val unreported = WaitGroup()

    /** Counts the caller, for as long as it may start a coroutine. */
    private val starting = unreported.enter()

    /** The parent of the feeder and the items. */
    private lateinit var workers: Job
    private lateinit var feederScope: CoroutineScope
    private lateinit var itemScope: CoroutineScope
    private var pulled = 0L

    /** Pulls the items and calls [sink] as they end, both in the caller's coroutine. */
    suspend fun run(items: Iterable<T>, sink: (Item) -> Unit): Unit = inScope {
        val iterator = items.iterator()
        var more = true
        var inFlight = 0
        while (more || inFlight > 0) {
            val item = if (more && inFlight < limit) ended.tryReceive().getOrNull() else ended.receive()
            if (item != null) {
                inFlight--
                sink(item)
            } else if (workers.isActive && iterator.hasNext()) {
                inFlight++
                Item().start(iterator.next())
            } else {
                more = false
            }
        }
    }

    /** An upstream may suspend while results are ready, so a feeder collects it and the caller has only [sink]. */
    suspend fun run(items: Flow<T>, sink: suspend (Item) -> Unit): Unit = inScope {
        val slots = Semaphore(limit, acquiredPermits = 1)
        Feeder().start(items, slots)
        starting.close()
        for (item in ended) {
            sink(item)
            slots.release()
        }
    }

    /** Stops an iterable's items and pulls no more, without failing the batch. The sink still hears of each. */
    fun dismiss() {
        // Each gets an exception of its own, to which its clean-up may add.
        workers.cancelChildren()
        workers.cancel()
    }

    private suspend inline fun inScope(crossinline body: suspend () -> Unit): Unit = scope.run {
        open()
        try {
            body()
        } catch (thrown: Throwable) {
            if (thrown is OutOfMemoryError) freeMemory()
            abort(thrown)
            throw thrown
        } finally {
            starting.close()
        }
    }

    private fun CoroutineScope.open() {
        val hold = scope.tasks().enter("items")
        val parent = SupervisorJob(coroutineContext.job)
        workers = parent
        feederScope = this + parent
        itemScope = feederScope + ScopeGroup()
        unreported.onZero {
            parent.complete()
            hold.close()
            ended.close()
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

        inline fun startIn(parent: CoroutineScope, crossinline body: suspend () -> Unit) = watch(
            parent.async {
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

    private inner class Feeder : Worker() {
        /** The first element is pulled on a slot that is taken already. */
        fun start(items: Flow<T>, slots: Semaphore) = startIn(feederScope) {
            items.collect { value ->
                Item().start(value)
                slots.acquire()
                workers.ensureActive()
            }
        }

        override fun report(thrown: Throwable?) {
            if (thrown != null) abort(thrown)
        }
    }

    inner class Item : Worker() {
        val index = pulled++
        private var value: R? = null

        /** Null unless the batch carries on. */
        var failure: Throwable? = null
            private set

        val name: String get() = "item $index"

        @Suppress("UNCHECKED_CAST")
        val result: R get() = value as R

        fun start(input: T) = startIn(itemScope) { value = work(input) }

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
