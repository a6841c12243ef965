package dev.waitgroup.coroutines

import dev.waitgroup.TaskGroup
import dev.waitgroup.WaitGroup
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineDispatcher
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.asCoroutineDispatcher
import kotlinx.coroutines.async
import kotlinx.coroutines.cancel
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.delay
import kotlinx.coroutines.joinAll
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.selects.select
import kotlinx.coroutines.test.advanceUntilIdle
import kotlinx.coroutines.test.currentTime
import kotlinx.coroutines.test.runCurrent
import kotlinx.coroutines.test.runTest
import kotlinx.coroutines.yield
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test
import org.openjdk.jol.info.GraphLayout
import java.util.concurrent.Executors
import kotlin.concurrent.thread
import kotlin.coroutines.CoroutineContext
import kotlin.time.Duration
import kotlin.time.Duration.Companion.days
import kotlin.time.Duration.Companion.seconds

@OptIn(ExperimentalCoroutinesApi::class)
class AwaitTest {
    private val group = WaitGroup(1)

    @Test
    fun `suspends until zero, even if the count rises again`() = runTest {
        val first = launch { group.await() }
        runCurrent()
        assertThat(first.isActive).isTrue()
        group.done()
        group.add(1)
        val second = launch { group.await() }
        runCurrent()
        assertThat(first.isCompleted).isTrue()
        assertThat(second.isActive).isTrue()
        group.done()
    }

    @Test
    fun `throws in a cancelled coroutine even at zero`() = runTest {
        val waits = listOf<suspend () -> Any>(
            { WaitGroup().await() },
            { WaitGroup().await(1.seconds) },
            { group.await(Duration.ZERO) },
            { TaskGroup.create().await() },
        )
        var outcomes = listOf<Throwable?>()
        launch {
            cancel()
            outcomes = waits.map { runCatching { it() }.exceptionOrNull() }
        }.join()
        assertThat(outcomes).hasSize(4).allMatch { it is CancellationException }
    }

    @Test
    fun `cancellation between release and dispatch wins`() = runTest {
        var resumed = false
        val waiter = launch(start = CoroutineStart.UNDISPATCHED) {
            group.await()
            resumed = true
        }
        group.done()
        waiter.cancelAndJoin()
        assertThat(resumed).isFalse()
    }

    @Test
    fun `cancelling deregisters before the coroutine is dispatched`() = runTest {
        launch(start = CoroutineStart.UNDISPATCHED) { group.await() }.cancel()
        assertThat(GraphLayout.parseInstance(group).totalCount()).isOne()
    }

    @Test
    fun `timed wait obeys virtual time and leaves nothing`() = runTest {
        assertThat(group.await(1.days)).isFalse()
        assertThat(currentTime).isEqualTo(1.days.inWholeMilliseconds)
        assertThat(GraphLayout.parseInstance(group).totalCount()).isOne()
        launch {
            delay(1.seconds)
            group.done()
        }
        assertThat(group.await(2.seconds)).isTrue()
    }

    @Test
    fun `zero and negative timeouts poll`() = runTest {
        for (timeout in listOf(Duration.ZERO, (-1).seconds, -Duration.INFINITE)) {
            assertThat(group.await(timeout)).isFalse()
            assertThat(WaitGroup().await(timeout)).isTrue()
        }
        assertThat(currentTime).isZero()
    }

    @Test
    fun `infinite timeout outlasts all virtual time`() = runTest {
        val waiter = async { group.await(Duration.INFINITE) }
        advanceUntilIdle()
        assertThat(waiter.isActive).isTrue()
        group.done()
        assertThat(waiter.await()).isTrue()
    }

    @Test
    fun `zero that came in time counts though the timer overtakes the resumption`() = runTest {
        launch(start = CoroutineStart.UNDISPATCHED) {
            delay(1.seconds)
            group.done()
        }
        assertThat(group.await(1.seconds)).isTrue()
    }

    @Test
    fun `a hundred thousand waiters leave their one thread free and resume on it`() {
        Executors.newSingleThreadExecutor().asCoroutineDispatcher().use { dispatcher ->
            runBlocking(dispatcher) {
                val home = Thread.currentThread()
                var resumedAtHome = 0
                val waiters = List(100_000) {
                    launch {
                        group.await()
                        if (Thread.currentThread() === home) resumedAtHome++
                    }
                }
                yield()
                assertThat(resumedAtHome).isZero()
                thread { group.done() }
                waiters.joinAll()
                assertThat(resumedAtHome).isEqualTo(100_000)
            }
        }
    }

    @Test
    fun `unconfined waiters that add, finish and wait again do not overflow the stack`() = runTest {
        var finished = 0
        repeat(100_000) {
            launch(Dispatchers.Unconfined) {
                group.await()
                group.add(1)
                launch(Dispatchers.Unconfined) { group.done() }
                group.await()
                finished++
            }
        }
        group.done()
        assertThat(finished).isEqualTo(100_000)
    }

    @Test
    fun `dispatcher that throws on resume strands no other waiter`() {
        val broken = object : CoroutineDispatcher() {
            override fun dispatch(context: CoroutineContext, block: Runnable) = error("closed")
        }
        val before = group.toCompletableFuture()
        CoroutineScope(broken).launch(start = CoroutineStart.UNDISPATCHED) { group.await() }
        val after = group.toCompletableFuture()
        val uncaught = mutableListOf<Throwable>()
        thread {
            Thread.currentThread().setUncaughtExceptionHandler { _, thrown -> uncaught += thrown }
            group.done()
        }.join()
        assertThat(listOf(before, after)).allMatch { it.isDone }
        assertThat(uncaught).hasSize(1)
    }

    @Test
    fun `job serves in a select, and cancelling it deregisters`() = runTest {
        assertThat(WaitGroup().asJob().isCompleted).isTrue()
        group.asJob().cancel()
        assertThat(GraphLayout.parseInstance(group).totalCount()).isOne()
        launch { group.done() }
        assertThat(select<String> { group.asJob().onJoin { "zero" } }).isEqualTo("zero")
    }
}
