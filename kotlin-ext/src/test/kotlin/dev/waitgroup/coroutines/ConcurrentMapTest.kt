package dev.waitgroup.coroutines

import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.NonCancellable
import kotlinx.coroutines.TimeoutCancellationException
import kotlinx.coroutines.asContextElement
import kotlinx.coroutines.asCoroutineDispatcher
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.asFlow
import kotlinx.coroutines.flow.catch
import kotlinx.coroutines.flow.channelFlow
import kotlinx.coroutines.flow.collect
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.flow.flowOf
import kotlinx.coroutines.flow.onEach
import kotlinx.coroutines.flow.take
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.job
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.test.currentTime
import kotlinx.coroutines.test.runTest
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeout
import kotlinx.coroutines.withTimeoutOrNull
import kotlinx.coroutines.yield
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Tag
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.extension.RegisterExtension
import org.junit.jupiter.params.ParameterizedTest
import org.junit.jupiter.params.provider.EnumSource
import java.io.Closeable
import java.io.IOException
import java.io.InterruptedIOException
import java.lang.ref.WeakReference
import java.util.concurrent.Executor
import java.util.concurrent.Executors
import java.util.concurrent.RejectedExecutionException
import kotlin.coroutines.Continuation
import kotlin.coroutines.EmptyCoroutineContext
import kotlin.time.Duration.Companion.days
import kotlin.time.Duration.Companion.seconds

/** The three concurrent maps. */
@Tag("newest")
@OptIn(ExperimentalCoroutinesApi::class)
class ConcurrentMapTest {
    enum class Form {
        LIST,
        ORDERED,
        UNORDERED,
        ;

        suspend fun <T, R> map(items: Iterable<T>, limit: Int, work: suspend (T) -> R): List<R> = when (this) {
            LIST -> items.mapConcurrent(limit, work)
            else -> map(items.asFlow(), limit, work).toList()
        }

        fun <T, R> map(items: Flow<T>, limit: Int, work: suspend (T) -> R): Flow<R> =
            if (this == ORDERED) items.mapConcurrent(limit, work) else items.mapConcurrentUnordered(limit, work)
    }

    private val boom = IOException("boom")
    private var pulled = 0
    private var running = 0
    private val endless = generateSequence { pulled++ }.asIterable()

    @RegisterExtension
    private val log = Log()

    @ParameterizedTest
    @EnumSource
    fun `runs the limit's worth at once, and a slow item idles no slot`(form: Form) = runTest {
        val results = form.map(listOf(7, 1, 2, 3), 2) { it.also { delay(it.seconds) } }
        assertThat(results).isEqualTo(if (form == Form.UNORDERED) listOf(1, 2, 3, 7) else listOf(7, 1, 2, 3))
        assertThat(currentTime).isEqualTo(7_000)
        form.map(1..9, 3) { delay(1.seconds) }
        assertThat(currentTime).isEqualTo(10_000)
    }

    @ParameterizedTest
    @EnumSource
    fun `takes no items, nulls and a huge limit`(form: Form) = runTest {
        assertThat(form.map(emptyList<Int>(), 1) { it }).isEmpty()
        assertThat(form.map(listOf(null, "a", null), Int.MAX_VALUE) { it }).containsExactly(null, "a", null)
    }

    @ParameterizedTest
    @EnumSource
    fun `gives every result on real threads`(form: Form) {
        for (dispatcher in listOf(Dispatchers.Default, Dispatchers.Unconfined)) {
            val results = runBlocking(dispatcher) { form.map(1..3_000, 8) { it.also { if (it % 7 == 0) yield() } } }
            assertThat(if (form == Form.UNORDERED) results.sorted() else results).isEqualTo((1..3_000).toList())
        }
    }

    @ParameterizedTest
    @EnumSource
    fun `failure names its item, stops the pulling, and is thrown once the others have ended`(form: Form) = runTest {
        val thrown = thrownBy { form.map(endless, 3) { if (it == 2) throw boom else hangThenCleanUp() } }
        assertThat(thrown).hasMessage("task 'item 2' failed").hasNoSuppressedExceptions().cause().isSameAs(boom)
        assertThat(listOf(pulled, running)).containsExactly(3, 0)
        assertThat(currentTime).isEqualTo(1_000)
    }

    @ParameterizedTest
    @EnumSource
    fun `item that is cancelled alone fails the batch`(form: Form) = runTest {
        val expired = thrownBy { form.map(0..1, 2) { withTimeout(1.seconds) { delay((2 * it).seconds) } } }
        assertThat(
            expired,
        ).hasMessage("task 'item 1' failed").hasCauseInstanceOf(TimeoutCancellationException::class.java)
        assertThat(thrownBy { form.map(0..1, 1) { currentCoroutineContext().job.cancel() } })
            .hasMessage("task 'item 0' failed")
    }

    @ParameterizedTest
    @EnumSource
    fun `what the others throw as they stop is attached once, unless it is an answer`(form: Form) = runTest {
        val thrown = thrownBy {
            form.map(0..4, 5) { item ->
                when (item) {
                    0, 1 -> Closeable { throw IOException("close $item") }.use { awaitCancellation() }
                    2 -> runCatching { awaitCancellation() }.onFailure { throw IOException("later") }
                    3 -> runCatching { awaitCancellation() }.onFailure { throw InterruptedIOException() }
                    else -> throw boom
                }
            }
        }
        assertThat(thrown.suppressed.map { it.message }).containsExactlyInAnyOrder("close 0", "close 1", "later")
    }

    @ParameterizedTest
    @EnumSource
    fun `exception of the source passes through once the items have ended`(form: Form) = runTest {
        for (exception in listOf(boom, CancellationException("the source's own"))) {
            val broken = sequence {
                yield(1)
                yield(2)
                throw exception
            }
            val thrown = thrownBy { form.map(broken.asIterable(), 2) { if (it == 1) hangThenCleanUp() } }
            assertThat(thrown.root()).isSameAs(exception)
            assertThat(thrown).hasSameClassAs(exception)
            assertThat(running).isZero()
        }
        assertThat(currentTime).isEqualTo(2_000)
    }

    @ParameterizedTest
    @EnumSource
    fun `cancelled caller stops the items and ends after them`(form: Form) = runTest {
        assertThat(withTimeoutOrNull(1.seconds) { form.map(endless, 2) { hangThenCleanUp() } }).isNull()
        assertThat(listOf(pulled, running)).containsExactly(2, 0)
        assertThat(currentTime).isEqualTo(2_000)
        assertThat(log.records).isEmpty()
    }

    @ParameterizedTest
    @EnumSource
    fun `caller that is cancelled already pulls nothing`(form: Form) = runTest {
        var thrown: Throwable? = null
        launch {
            coroutineContext.job.cancel()
            thrown = thrownBy { form.map(endless, 2) {} }
        }.join()
        assertThat(thrown).isInstanceOf(CancellationException::class.java)
        assertThat(pulled).isZero()
    }

    @ParameterizedTest
    @EnumSource
    fun `item has the caller's context, and the batch waits for its follow-ups`(form: Form) = runTest {
        val user = ThreadLocal<String>()
        val users = withContext(user.asContextElement("ann")) {
            form.map(1..2, 2) { user.get().also { launch(currentTaskGroup(), "follow-up") { delay(1.seconds) } } }
        }
        assertThat(users).containsExactly("ann", "ann")
        assertThat(currentTime).isEqualTo(1_000)
    }

    @ParameterizedTest
    @EnumSource
    fun `item that its dispatcher turns away fails the batch`(form: Form) {
        for (refusal in listOf(RejectedExecutionException("full"), IllegalStateException("broken"))) {
            var refuseNext = false
            val pool = Executors.newSingleThreadExecutor()
            val dispatcher =
                Executor { if (refuseNext.also { refuseNext = false }) throw refusal else pool.execute(it) }
            val items = (0..3).asSequence().onEach { refuseNext = it == 2 }.asIterable()
            val thrown = thrownBy { runBlocking(dispatcher.asCoroutineDispatcher()) { form.map(items, 4) {} } }
            pool.shutdown()
            assertThat(thrown).isNotInstanceOf(CancellationException::class.java)
            assertThat(thrown.root()).isSameAs(refusal)
        }
    }

    @ParameterizedTest
    @EnumSource
    fun `items that send to a collector which has left are no failure`(form: Form) = runTest {
        val sent = channelFlow { withContext(Dispatchers.Unconfined) { form.map(endless, 3) { send(it) } } }
        assertThat(sent.onEach { yield() }.take(2).toList()).hasSize(2)
        assertThat(log.records).isEmpty()
    }

    @ParameterizedTest
    @EnumSource(names = ["ORDERED", "UNORDERED"])
    fun `slow collector slows the pulling`(form: Form) = runTest {
        withTimeoutOrNull(1.days) { form.map(endless.asFlow(), 4) { it }.collect { awaitCancellation() } }
        assertThat(pulled).isEqualTo(8)
    }

    @Test
    fun `ordered flow runs twice the limit ahead of a slow element and no further`() = runTest {
        withTimeoutOrNull(1.days) { endless.asFlow().mapConcurrent(4) { if (it == 0) awaitCancellation() }.collect() }
        assertThat(pulled).isEqualTo(8)
    }

    @ParameterizedTest
    @EnumSource(names = ["ORDERED", "UNORDERED"])
    fun `result is emitted while the upstream is still waiting, on every collection`(form: Form) = runTest {
        val trickle = flow {
            emit(1)
            awaitCancellation()
        }
        val doubled = form.map(trickle, 4) { 2 * it }
        assertThat(listOf(doubled.first(), doubled.first())).containsExactly(2, 2)
    }

    @ParameterizedTest
    @EnumSource(names = ["ORDERED", "UNORDERED"])
    fun `leaving early is no failure, even if an item then fails to stop cleanly`(form: Form) = runTest {
        val results = form.map(endless.asFlow(), 3) { item ->
            if (item == 1) runCatching { awaitCancellation() }.onFailure { throw boom }
            if (item == 2) hangThenCleanUp()
            item
        }
        assertThat(results.take(1).toList()).containsExactly(0)
        assertThat(running).isZero()
        assertThat(log.roots()).containsExactly("boom")
    }

    @ParameterizedTest
    @EnumSource(names = ["ORDERED", "UNORDERED"])
    fun `collector's exception passes a catch, and an item's failure does not`(form: Form) = runTest {
        val results = form.map(endless.asFlow(), 2) { if (it > 0) hangThenCleanUp() }.catch { }
        assertThat(thrownBy { results.collect { throw boom } }.root()).isSameAs(boom)
        assertThat(running).isZero()
        val caught = form.map<Int, String?>(flowOf(1), 2) { throw boom }.catch { emit(it.message) }
        assertThat(caught.toList()).containsExactly("task 'item 0' failed")
    }

    @Test
    fun `batch waits for the failure of an item whose job shows as complete`() = runTest {
        val (first, second) = List(2) { CompletableDeferred<Unit>() }
        val call = async(Executor(Runnable::run).asCoroutineDispatcher()) {
            thrownBy {
                listOf(first, second).mapConcurrent(2) { turn ->
                    // This handler comes before the batch's own.
                    currentCoroutineContext().job.invokeOnCompletion { second.complete(Unit) }
                    turn.await()
                    throw if (turn === first) boom else IOException("overtook it")
                }
            }
        }
        first.complete(Unit)
        assertThat(call.await().suppressed).containsExactly(boom)
    }

    @Test
    fun `list lets go of its results as soon as the heap is full`() = runTest {
        lateinit var early: WeakReference<Any>
        val thrown = thrownBy {
            (0..2).mapConcurrent(2) { item ->
                when (item) {
                    0 -> Any().also { early = WeakReference(it) }
                    1 -> runCatching { awaitCancellation() }.onFailure { while (early.get() != null) collectGarbage() }
                    else -> throw OutOfMemoryError()
                }
            }
        }
        assertThat(thrown).hasMessage("task 'item 2' failed").hasNoSuppressedExceptions()
    }

    @Test
    fun `bad input is refused before anything is pulled`() = runTest {
        val calls = listOf<suspend (Int) -> Any?>(
            { endless.mapConcurrent(it) {} },
            { endless.firstSuccess(it) {} },
            { endless.asFlow().mapConcurrent(it) {} },
            { endless.asFlow().mapConcurrentUnordered(it) {} },
        )
        for (call in calls) {
            for (limit in listOf(0, -1)) {
                assertThat(
                    thrownBy {
                        call(limit)
                    },
                ).hasMessage("the limit must be at least 1: $limit")
            }
        }
        // Only Java can pass a null.
        val methods = Class.forName("dev.waitgroup.coroutines.BatchesKt").methods.filter { it.parameterCount > 2 }
        assertThat(methods).hasSize(4).allSatisfy { method ->
            val source = if (method.parameterTypes[0] == Flow::class.java) endless.asFlow() else endless
            val arguments = listOf(source, 1, null, Continuation<Any?>(EmptyCoroutineContext) {})
            assertThat(thrownBy { method.invoke(null, *arguments.take(method.parameterCount).toTypedArray()) })
                .hasCauseInstanceOf(NullPointerException::class.java)
        }
        assertThat(pulled).isZero()
    }

    private fun collectGarbage() {
        check(!Thread.interrupted()) { "the test has run out of time" }
        System.gc()
    }

    private suspend fun hangThenCleanUp() {
        running++
        try {
            awaitCancellation()
        } finally {
            withContext(NonCancellable) { delay(1.seconds) }
            running--
        }
    }
}
