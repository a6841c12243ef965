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
import kotlinx.coroutines.flow.FlowCollector
import kotlinx.coroutines.job
import kotlinx.coroutines.plus
import kotlinx.coroutines.sync.Semaphore
import kotlinx.coroutines.yield

/**
 * One run of a batch, in a scope of its own.
 *
 * ```
 * pull an item when a slot is free -> a coroutine for the item -> channel -> the caller's sink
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
    private var feederSlots: Semaphore? = null
    private var pulled = 0L

    /** Pulls the items and calls [sink] as they end, both in the caller's coroutine. */
    suspend fun run(items: Iterable<T>, sink: (Item) -> Unit): Unit = inScope {
        val iterator = items.iterator()
        var more = true
        var inFlight = 0
        while (more || inFlight > 0) {
            val item = ended.tryReceive().getOrNull() ?: if (more && inFlight < limit) null else awaitEnded()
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

    /**
     * An upstream may suspend while results are ready, so a feeder collects it and the caller only
     * emits. A result frees its slot at once, and keeps its place in a window until it is emitted.
     */
    suspend fun run(items: Flow<T>, inOrder: Boolean, collector: FlowCollector<R>): Unit = inScope {
        // The first element is pulled on permits that are taken already.
        val slots = Semaphore(limit, acquiredPermits = 1).also { feederSlots = it }
        val window = Semaphore((2L * limit).coerceAtMost(Int.MAX_VALUE.toLong()).toInt(), acquiredPermits = 1)
        Feeder().start(items, slots, window)
        starting.close()
        val early = HashMap<Long, Item>()
        var next = 0L
        for (item in ended) {
            var ready = item.takeIf { !inOrder || it.index == next }
            if (ready == null) early[item.index] = item
            while (ready != null) {
                collector.emit(ready.result)
                window.release()
                ready = if (inOrder) early.remove(++next) else null
            }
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

    /** Going to the back of the dispatcher's queue first lets one turn serve several items. */
    private suspend fun awaitEnded(): Item {
        yield()
        return ended.receive()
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
        fun start(items: Flow<T>, slots: Semaphore, window: Semaphore) = startIn(feederScope) {
            items.collect { value ->
                Item().start(value)
                slots.acquire()
                window.acquire()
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
                feederSlots?.release()
            }
        }
    }
}

internal fun requireLimit(limit: Int): Int {
    require(limit >= 1) { "the limit must be at least 1: $limit" }
    return limit
}
