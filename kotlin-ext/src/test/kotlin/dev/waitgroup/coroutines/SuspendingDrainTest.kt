package dev.waitgroup.coroutines

import dev.waitgroup.TaskGroup
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.asCoroutineDispatcher
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.delay
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.runInterruptible
import kotlinx.coroutines.test.advanceUntilIdle
import kotlinx.coroutines.test.currentTime
import kotlinx.coroutines.test.runTest
import kotlinx.coroutines.withTimeoutOrNull
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Tag
import org.junit.jupiter.api.Test
import java.util.concurrent.CountDownLatch
import java.util.concurrent.Executors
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

    @Test
    fun `drain goes on when the caller's scheduler has been closed`() = runBlocking<Unit> {
        val closed = Executors.newSingleThreadScheduledExecutor().asCoroutineDispatcher().apply { close() }
        val slow = launch(tasks, "slow") { awaitCancellation() }
        launch(closed, CoroutineStart.UNDISPATCHED) { tasks.drain(1.milliseconds, 1.days) }
        slow.join()
        assertThat(tasks.isCancelled).isTrue()
    }
}
