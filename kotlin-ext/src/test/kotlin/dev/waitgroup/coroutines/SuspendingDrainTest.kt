package dev.waitgroup.coroutines

import dev.waitgroup.TaskGroup
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.asCoroutineDispatcher
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.delay
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.runInterruptible
import kotlinx.coroutines.test.StandardTestDispatcher
import kotlinx.coroutines.test.advanceUntilIdle
import kotlinx.coroutines.test.currentTime
import kotlinx.coroutines.test.runTest
import kotlinx.coroutines.withTimeoutOrNull
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Tag
import org.junit.jupiter.api.Test
import org.junit.jupiter.params.ParameterizedTest
import org.junit.jupiter.params.provider.ValueSource
import java.util.concurrent.CountDownLatch
import java.util.concurrent.Executors
import java.util.concurrent.ScheduledExecutorService
import java.util.concurrent.TimeUnit
import kotlin.time.Duration
import kotlin.time.Duration.Companion.days
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds

/** A drain on the caller's clock. */
@Tag("newest")
@OptIn(ExperimentalCoroutinesApi::class)
class SuspendingDrainTest {
    private val tasks = TaskGroup.create()

    @Test
    fun `task that outlasts the grace is cancelled in virtual time`() = runTest {
        launch(tasks, "quick") { delay(10.seconds) }
        launch(tasks, "slow") { delay(600.seconds) }
        val report = tasks.drain(20.seconds, 5.seconds)
        assertThat(report.isClean).isFalse()
        assertThat(report.stragglers().map { it.name() }).containsExactly("slow")
        assertThat(report.abandoned()).isEmpty()
        assertThat(currentTime).isEqualTo(20_000)
    }

    @Test
    fun `task that ignores its cancellation is abandoned after the second wait`() = runTest {
        tasks.enter("deaf")
        assertThat(tasks.drain(20.seconds, 5.seconds).abandoned().map { it.name() }).containsExactly("deaf")
        assertThat(currentTime).isEqualTo(25_000)
    }

    @Test
    fun `ends with the last task, counts refusals and leaves no timer`() = runTest {
        launch(tasks, "task") {
            delay(1.seconds)
            tasks.tryEnter("late")
        }
        val report = tasks.drain(20.seconds, 5.seconds)
        advanceUntilIdle()
        assertThat(report.isClean).isTrue()
        assertThat(report.refused()).isOne()
        assertThat(currentTime).isEqualTo(1_000)
    }

    @Test
    fun `giving up the wait does not stop the drain`() = runTest {
        val slow = launch(tasks, "slow") { awaitCancellation() }
        assertThat(withTimeoutOrNull(1.seconds) { tasks.drain(20.seconds, 5.seconds) }).isNull()
        slow.join()
        assertThat(currentTime).isEqualTo(20_000)
    }

    @Test
    fun `no grace cancels at once`() = runTest {
        tasks.enter("deaf")
        assertThat(tasks.drain((-1).seconds, Duration.ZERO).abandoned()).hasSize(1)
        assertThat(tasks.isCancelled).isTrue()
        assertThat(currentTime).isZero()
    }

    @Test
    fun `infinite grace never runs out`() = runTest {
        val task = tasks.enter("task")
        val report = async { tasks.drain(Duration.INFINITE, Duration.INFINITE) }
        advanceUntilIdle()
        task.close()
        assertThat(report.await().isClean).isTrue()
    }

    @Test
    fun `task that blocks the caller's only thread is cancelled all the same`() = runBlocking<Unit> {
        launch(tasks, "blocker") { runInterruptible { CountDownLatch(1).await() } }
        assertThat(tasks.drain(1.milliseconds, 1.days).stragglers()).hasSize(1)
    }

    @ParameterizedTest
    @ValueSource(booleans = [false, true])
    fun `task that blocks the thread that keeps time is cancelled all the same`(unconfined: Boolean) {
        Executors.newScheduledThreadPool(1).asCoroutineDispatcher().use { timer ->
            val blocker = CoroutineScope(if (unconfined) Dispatchers.Unconfined else timer)
            val blocks = CountDownLatch(1)
            val test = Thread.currentThread()
            blocker.launch(tasks, "blocker") {
                // A delay that is over before it has suspended goes on in place.
                while (Thread.currentThread() === test) delay(1.milliseconds)
                runInterruptible {
                    blocks.countDown()
                    CountDownLatch(1).await(30, TimeUnit.SECONDS)
                }
            }
            blocks.await()
            val report = blocker.async(start = CoroutineStart.UNDISPATCHED) { tasks.drain(1.milliseconds, 1.days) }
            assertThat(runBlocking { report.await() }.cancelled()).isOne()
        }
    }

    @Test
    fun `view of a test's dispatcher keeps virtual time`() = runTest {
        tasks.enter("deaf")
        val view = CoroutineScope(StandardTestDispatcher(testScheduler).limitedParallelism(1))
        view.async { tasks.drain(20.seconds, 5.seconds) }.await()
        assertThat(currentTime).isEqualTo(25_000)
    }

    @Test
    fun `drain goes on when a scheduler of unknown kind has been closed`() = runBlocking<Unit> {
        val unknown = object : ScheduledExecutorService by Executors.newSingleThreadScheduledExecutor() {}
        val slow = launch(tasks, "slow") { awaitCancellation() }
        launch(unknown.asCoroutineDispatcher().apply { close() }, CoroutineStart.UNDISPATCHED) {
            tasks.drain(1.milliseconds, 1.days)
        }
        slow.join()
        assertThat(tasks.isCancelled).isTrue()
    }

    @Test
    fun `drain goes on when the caller's scheduler has been closed`() = runBlocking<Unit> {
        val closed = Executors.newSingleThreadScheduledExecutor().asCoroutineDispatcher().apply { close() }
        val slow = launch(tasks, "slow") { awaitCancellation() }
        launch(closed, CoroutineStart.UNDISPATCHED) { tasks.drain(1.milliseconds, 1.days) }
        slow.join()
        assertThat(tasks.isCancelled).isTrue()
    }
}
