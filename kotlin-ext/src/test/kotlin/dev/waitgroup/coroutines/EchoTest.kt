package dev.waitgroup.coroutines

import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.NonCancellable
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.channels.consumeEach
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.channelFlow
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.flow.onEach
import kotlinx.coroutines.flow.take
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.test.StandardTestDispatcher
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
import org.junit.jupiter.params.provider.ValueSource
import java.io.Closeable
import java.io.IOException
import kotlin.time.Duration.Companion.seconds

/**
 * A failure or a cancellation travels by several paths at once, and the scope's exception must not
 * depend on which is fastest. An unconfined coroutine hears first, as it resumes inside the call.
 */
@Tag("newest")
@OptIn(ExperimentalCoroutinesApi::class)
class EchoTest {
    private val boom = IOException("boom")
    private val failingClose = Closeable { throw IOException("close") }

    @RegisterExtension
    private val log = Log()

    @Test
    fun `plain child's failure is thrown while the body is in awaitAll, every time`() =
        runBlocking(Dispatchers.Default) {
            repeat(200) {
                val thrown = thrownBy {
                    taskScope { tasks ->
                        val parts = List(4) { async(tasks, "part") { awaitCancellation() } }
                        launch { throw boom }
                        parts.awaitAll()
                    }
                }
                assertThat(thrown).isInstanceOf(IOException::class.java).hasMessage("boom").hasNoSuppressedExceptions()
            }
            assertThat(log.records).isEmpty()
        }

    @ParameterizedTest
    @ValueSource(booleans = [true, false])
    fun `child's failure is thrown though the body heard its echo first`(echoHasCause: Boolean) = runTest {
        val thrown = thrownBy {
            withContext(Dispatchers.Unconfined) {
                taskScope {
                    val channel = Channel<Unit>()
                    launch(StandardTestDispatcher(testScheduler)) {
                        channel.cancel(CancellationException("echo", boom.takeIf { echoHasCause }))
                        throw boom
                    }
                    channel.send(Unit)
                }
            }
        }
        assertThat(thrown).isInstanceOf(IOException::class.java).hasMessage("boom")
        assertThat(log.records).isEmpty()
    }

    @Test
    fun `child's failure is thrown though a task heard its echo first`() = runTest {
        val thrown = thrownBy {
            taskScope { tasks ->
                val channel = Channel<Unit>()
                launch(tasks, "sender", Dispatchers.Unconfined) { while (true) channel.send(Unit) }
                launch { channel.consumeEach { throw boom } }
            }
        }
        assertThat(thrown).isInstanceOf(IOException::class.java).hasMessage("boom")
    }

    @Test
    fun `child's failure is thrown though tasks that await the child pass it on`() = runTest {
        val thrown = thrownBy {
            taskScope { tasks ->
                val child = async<Unit> {
                    delay(1.seconds)
                    throw boom
                }
                repeat(2) { launch(tasks, "awaiter") { child.await() } }
            }
        }
        assertThat(thrown).isInstanceOf(IOException::class.java).hasMessage("boom").hasNoSuppressedExceptions()
    }

    @Test
    fun `child's failure is thrown though its echo came by way of the caller`() = runTest {
        var inner: Throwable? = null
        val outer = thrownBy {
            taskScope { tasks -> inner = thrownBy { taskScope { launch(tasks, "outer's") { throw boom } } } }
        }
        assertThat(inner).isInstanceOf(IOException::class.java)
        assertThat(outer).hasMessage("task 'outer's' failed").hasNoSuppressedExceptions()
        assertThat(log.records).isEmpty()
    }

    @Test
    fun `child's failure is thrown though it wraps a timeout`() = runTest {
        val thrown = thrownBy {
            taskScope { launch { listOf(1).mapConcurrent(1) { withTimeout(1.seconds) { awaitCancellation() } } } }
        }
        assertThat(thrown).hasMessage("task 'item 0' failed")
    }

    @Test
    fun `child's failure is thrown though a sibling's refusal overtook it`() = runTest {
        val thrown = thrownBy {
            withContext(Dispatchers.Unconfined) {
                taskScope { tasks ->
                    val channel = Channel<Unit>()
                    launch(start = CoroutineStart.UNDISPATCHED) {
                        runCatching { awaitCancellation() }
                        launch(tasks, "refused") {}
                    }
                    launch(StandardTestDispatcher(testScheduler)) {
                        channel.cancel()
                        throw boom
                    }
                    channel.send(Unit)
                }
            }
        }
        assertThat(thrown).isInstanceOf(IOException::class.java).hasMessage("boom")
    }

    @Test
    fun `child's failure comes before what the body throws in answer`() = runTest {
        val thrown = thrownBy {
            taskScope {
                launch { throw boom }
                runCatching { awaitCancellation() }
                throw IOException("later")
            }
        }
        assertThat(thrown).hasMessage("boom")
        assertThat(thrown.suppressed.map { it.message }).containsExactly("later")
    }

    @Test
    fun `error of a close in the body is attached to the child's failure`() = runTest {
        val thrown = thrownBy {
            taskScope {
                launch { throw boom }
                failingClose.use { awaitCancellation() }
            }
        }
        assertThat(thrown).hasMessage("boom")
        assertThat(thrown.suppressed.map { it.message }).containsExactly("close")
    }

    @ParameterizedTest
    @ValueSource(booleans = [true, false])
    fun `error of a close around the await of a failed task is attached`(failedAlready: Boolean) = runTest {
        val thrown = thrownBy {
            taskScope { tasks ->
                val task = async<Unit>(tasks, "broken") { throw boom }
                if (failedAlready) withContext(NonCancellable) { task.join() }
                failingClose.use { task.await() }
            }
        }
        assertThat(thrown).hasMessage("task 'broken' failed")
        assertThat(thrown.everything().map { it.message }).containsOnlyOnce("close")
    }

    @Test
    fun `caller's cancellation comes before a failed clean-up, which is logged`() = runTest {
        val result = withTimeoutOrNull(1.seconds) {
            taskScope { tasks ->
                launch(tasks, "task") { runCatching { awaitCancellation() }.onFailure { throw boom } }
                failingClose.use { awaitCancellation() }
            }
        }
        assertThat(result as Any?).isNull()
        assertThat(log.roots()).containsExactlyInAnyOrder("boom", "close")
    }

    @Test
    fun `flow emits from the body, and may be left early`() = runTest {
        val sizes = flow {
            taskScope { tasks ->
                launch(tasks, "endless") { awaitCancellation() }
                repeat(3) { emit(async(tasks, "part") { it }.await()) }
            }
        }
        assertThat(sizes.take(2).toList()).containsExactly(0, 1)
        assertThat(log.records).isEmpty()
    }

    @Test
    fun `channelFlow whose collector has had enough loses nothing`() = runTest {
        val endless = channelFlow {
            taskScope { tasks ->
                repeat(3) { launch(tasks, "sender", Dispatchers.Unconfined) { while (true) send(it) } }
            }
        }
        assertThat(endless.onEach { yield() }.take(5).toList()).hasSize(5)
        assertThat(log.records).isEmpty()
    }

    @Test
    fun `scope whose tasks stopped for a collector that left does not go on as if they had finished`() = runTest {
        var wentOn = false
        val endless = channelFlow {
            withContext(Dispatchers.Unconfined) {
                taskScope { tasks -> launch(tasks, "sender") { while (true) send(Unit) } }
                wentOn = true
            }
        }
        assertThat(endless.onEach { yield() }.take(1).toList()).hasSize(1)
        assertThat(wentOn).isFalse()
    }

    @Test
    fun `withTimeoutOrNull around tasks that await a sibling gives null`() = runTest {
        val result = taskScope { tasks ->
            withTimeoutOrNull(1.seconds) {
                val sibling = async(tasks, "sibling", Dispatchers.Unconfined) { awaitCancellation() }
                launch(tasks, "launched", Dispatchers.Unconfined) { sibling.await() }
                async(tasks, "async", Dispatchers.Unconfined) { sibling.await() }
                launch(Dispatchers.Unconfined) { tasks.withTask("in place") { sibling.await() } }
            }
        }
        assertThat(result).isNull()
        assertThat(log.records).isEmpty()
    }

    @Test
    fun `task's own timeout is still a failure after its channelFlow was closed normally`() = runTest {
        val closed = channelFlow<Unit> {
            close()
            taskScope { tasks -> launch(tasks, "slow", start = CoroutineStart.UNDISPATCHED) { withTimeout(0) {} } }
        }
        assertThat(thrownBy { closed.toList() }).hasMessage("task 'slow' failed")
    }
}
