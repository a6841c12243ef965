package dev.waitgroup.coroutines

import dev.waitgroup.TaskGroup
import kotlinx.coroutines.CoroutineExceptionHandler
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.Job
import kotlinx.coroutines.NonCancellable
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.delay
import kotlinx.coroutines.launch
import kotlinx.coroutines.supervisorScope
import kotlinx.coroutines.test.currentTime
import kotlinx.coroutines.test.runCurrent
import kotlinx.coroutines.test.runTest
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeoutOrNull
import kotlinx.coroutines.yield
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test
import java.io.Closeable
import java.io.IOException
import java.time.Duration
import java.util.concurrent.CancellationException
import java.util.concurrent.RejectedExecutionException
import kotlin.time.Duration.Companion.seconds

/** How a coroutine task ends, where the table of endings has no row for it. */
@OptIn(ExperimentalCoroutinesApi::class)
class EndingTest {
    private val heard = mutableListOf<Throwable>()
    private val handler = CoroutineExceptionHandler { _, thrown -> heard += thrown }
    private val tasks = TaskGroup.create { heard += it }
    private val failFast = TaskGroup.failFast()
    private val boom = IOException("boom")

    @Test
    fun `refusal of a further task after cancel does not fail the parent`() = runTest {
        val task = async(failFast, "task") {
            failFast.cancel()
            launch(failFast, "further") {}
        }
        val thrown = runCatching { task.await() }.exceptionOrNull()
        assertThat(thrown).isInstanceOf(CancellationException::class.java)
        assertThat(failFast.failure()).isNull()
    }

    @Test
    fun `awaiting a cancelled sibling shows the failure as the cause`() = runTest {
        supervisorScope {
            val running = async(failFast, "running") { awaitCancellation() }
            async(failFast, "broken") { throw boom }
            val unstarted = async(failFast, "unstarted") {}
            for (sibling in listOf(running, unstarted)) {
                assertThat(runCatching { sibling.await() }.exceptionOrNull())
                    .isInstanceOf(CancellationException::class.java).rootCause().isSameAs(boom)
            }
        }
    }

    @Test
    fun `failure reaches the parent without waiting for the clean-up of its children`() = runTest {
        val parent = Job()
        CoroutineScope(coroutineContext + parent + handler).launch(failFast, "broken") {
            launch(start = CoroutineStart.UNDISPATCHED) { withContext(NonCancellable) { delay(1.seconds) } }
            throw boom
        }
        runCurrent()
        assertThat(parent.isCancelled).isTrue()
        parent.join()
        assertThat(heard).containsExactly(boom)
    }

    @Test
    fun `failure of an async that nobody awaits is heard by listeners alone`() = runTest {
        val failures = mutableListOf<Throwable?>()
        tasks.onTaskEnd { failures += it.failure() }
        supervisorScope { async(tasks, "ignored") { throw boom } }
        assertThat(failures).containsExactly(boom)
        assertThat(heard).isEmpty()
    }

    @Test
    fun `clean-up errors on a cancellation that siblings share are each heard once`() = runTest {
        val parent = launch {
            repeat(3) { i ->
                launch(tasks, "task") { Closeable { throw IOException("$i") }.use { awaitCancellation() } }
            }
        }
        runCurrent()
        parent.cancelAndJoin()
        assertThat(heard.map { it.cause?.message }).containsExactlyInAnyOrder("0", "1", "2")
    }

    @Test
    fun `failure of a later round is not thrown while a task is open`() = runTest {
        val first = failFast.enter("first")
        val waits = listOf(async { failFast.await() }, async { failFast.await(1.seconds) })
        runCurrent()
        first.close()
        failFast.enter("open")
        failFast.enter("broken").fail(boom)
        assertThat(waits.awaitAll()).containsExactly(Unit, true)
    }

    @Test
    fun `withTask counts the caller's own work and throws what that throws`() = runTest {
        assertThat(tasks.withTask("own") { tasks.running().single().name() }).isEqualTo("own")
        assertThat(runCatching { failFast.withTask("own") { throw boom } }.exceptionOrNull()).hasMessage("boom")
        assertThat(failFast.failure()).hasCause(boom).hasNoSuppressedExceptions()
        assertThat(runCatching { failFast.withTask("late") {} }.exceptionOrNull())
            .isInstanceOf(RejectedExecutionException::class.java)
        assertThat(tasks.count() + failFast.count()).isZero()
    }

    @Test
    fun `cancelling the group stops withTask but not its caller`() = runTest {
        val caller = async { runCatching { tasks.withTask("own") { awaitCancellation() } }.exceptionOrNull() }
        runCurrent()
        tasks.cancel()
        assertThat(caller.await()).isInstanceOf(CancellationException::class.java)
        assertThat(tasks.count()).isZero()
    }

    @Test
    fun `second step starts during a drain, and a polling loop stops at once`() = runTest {
        launch(tasks, "loop") { while (withTimeoutOrNull(60.seconds) { tasks.awaitShutdownRequest() } == null) yield() }
        launch(tasks.limitedTo(1), "job") {
            tasks.awaitShutdownRequest()
            launch { this@runTest.launch(currentTaskGroup(), "second step") { delay(1.seconds) } }
        }
        runCurrent()
        val report = tasks.drainAsync(Duration.ofDays(1), Duration.ZERO)
        tasks.await()
        assertThat(currentTime).isEqualTo(1_000)
        assertThat(report.join().isClean).isTrue()
        assertThat(runCatching { currentTaskGroup() }.exceptionOrNull()).isInstanceOf(IllegalStateException::class.java)
    }
}
