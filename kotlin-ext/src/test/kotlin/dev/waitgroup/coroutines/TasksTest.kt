package dev.waitgroup.coroutines

import dev.waitgroup.TaskGroup
import kotlinx.coroutines.CoroutineExceptionHandler
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.Job
import kotlinx.coroutines.NonCancellable
import kotlinx.coroutines.asCoroutineDispatcher
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.delay
import kotlinx.coroutines.launch
import kotlinx.coroutines.supervisorScope
import kotlinx.coroutines.test.currentTime
import kotlinx.coroutines.test.runCurrent
import kotlinx.coroutines.test.runTest
import kotlinx.coroutines.withContext
import org.assertj.core.api.Assertions.assertThat
import org.assertj.core.api.Assertions.assertThatThrownBy
import org.junit.jupiter.api.Test
import org.junit.jupiter.params.ParameterizedTest
import org.junit.jupiter.params.provider.EnumSource
import java.util.concurrent.Executor
import java.util.concurrent.RejectedExecutionException
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds

@OptIn(ExperimentalCoroutinesApi::class)
class TasksTest {
    private val heard = mutableListOf<Throwable>()
    private val handler = CoroutineExceptionHandler { _, thrown -> heard += thrown }
    private val tasks = TaskGroup.create { heard += it }
    private val failFast = TaskGroup.failFast()

    @Test
    fun `task is listed and awaited, children included`() = runTest {
        launch(tasks, "parent") { launch { delay(2.seconds) } }
        val answer = async(tasks, "answer") { 42 }
        assertThat(tasks.running().map { it.name() }).containsExactly("parent", "answer")
        assertThat(tasks.await(1.seconds)).isFalse()
        tasks.await()
        assertThat(currentTime).isEqualTo(2_000)
        assertThat(answer.await()).isEqualTo(42)
    }

    @Test
    fun `launch after shutdown is refused and starts nothing`() = runTest {
        tasks.shutdown()
        assertThatThrownBy { launch(tasks, "late") {} }.isInstanceOf(RejectedExecutionException::class.java)
        assertThat(coroutineContext[Job]!!.children.toList()).isEmpty()
    }

    @ParameterizedTest
    @EnumSource
    fun `cancelled task counts until its clean-up ends`(start: CoroutineStart) = runTest {
        val job = launch(failFast, "task", start = start) { hangThenCleanUp() }
        job.start()
        runCurrent()
        failFast.cancel()
        failFast.await()
        assertThat(job.isCancelled).isTrue()
        assertThat(currentTime).isEqualTo(1_000)
    }

    @Test
    fun `task that had not begun never does, and stops counting though its dispatcher dropped it`() = runTest {
        var began = false
        CoroutineScope(Executor {}.asCoroutineDispatcher()).launch(tasks, "dropped") { began = true }
        launch(tasks, "queued") { began = true }
        launch(tasks, "lazy", start = CoroutineStart.LAZY) { began = true }
        tasks.cancel()
        assertThat(tasks.count()).isZero()
        runCurrent()
        assertThat(began).isFalse()
    }

    @Test
    fun `task does not begin while the canceller is busy with a sibling`() = runTest {
        var began = false
        launch(tasks, "queued") { began = true }
        tasks.enter("sibling").onCancel { runCurrent() }
        tasks.cancel()
        assertThat(began).isFalse()
    }

    @Test
    fun `in a service group a coroutine fails the usual way, alone`() = runTest {
        supervisorScope {
            val sibling = launch(tasks, "sibling") { delay(1.seconds) }
            launch(tasks, "broken", handler) { error("boom") }
            tasks.await()
            assertThat(sibling.isCancelled).isFalse()
        }
        assertThat(heard.map { it.message }).containsExactly("boom")
    }

    @Test
    fun `fail-fast waits throw the failure of an async that nobody awaits`() = runTest {
        supervisorScope {
            launch(failFast, "sibling") { hangThenCleanUp() }
            async(failFast, "broken") { error("boom") }
            assertThat(failFast.await(1.milliseconds)).isFalse()
            for (wait in listOf(runCatching { failFast.await() }, runCatching { failFast.await(1.seconds) })) {
                assertThat(
                    wait.exceptionOrNull(),
                ).hasMessage("task 'broken' failed").hasRootCauseMessage("boom").hasNoSuppressedExceptions()
            }
        }
    }

    @Test
    fun `failure cancels siblings without waiting for the clean-up of its children`() = runTest {
        supervisorScope {
            val sibling = launch(failFast, "sibling") { awaitCancellation() }
            launch(failFast, "broken", handler) {
                launch(start = CoroutineStart.UNDISPATCHED) { hangThenCleanUp() }
                error("boom")
            }
            sibling.join()
            assertThat(currentTime).isZero()
            assertThat(failFast.count()).isOne()
        }
        assertThat(heard.map { it.message }).containsExactly("boom")
    }

    @Test
    fun `failure of a child fails the group`() = runTest {
        supervisorScope { launch(failFast, "parent", handler) { launch { error("boom") } } }
        assertThat(failFast.failure()).hasRootCauseMessage("boom")
    }

    @Test
    fun `cancelling one job is no failure`() = runTest {
        val job = launch(failFast, "task") { awaitCancellation() }
        runCurrent()
        job.cancelAndJoin()
        failFast.await()
        assertThat(failFast.tryEnter("next")).isNotNull()
    }

    private suspend fun hangThenCleanUp() {
        try {
            awaitCancellation()
        } finally {
            withContext(NonCancellable) { delay(1.seconds) }
        }
    }
}
