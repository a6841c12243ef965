package dev.waitgroup.coroutines

import com.sun.management.ThreadMXBean
import dev.waitgroup.TaskGroup
import dev.waitgroup.WaitGroup
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Deferred
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.test.runCurrent
import kotlinx.coroutines.test.runTest
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.extension.RegisterExtension
import org.junit.jupiter.params.ParameterizedTest
import org.junit.jupiter.params.provider.EnumSource
import java.io.Closeable
import java.io.IOException
import java.lang.management.ManagementFactory
import java.util.concurrent.CompletableFuture
import java.util.concurrent.atomic.AtomicInteger

/** Long chains, errors of the machine, and many failures at once. */
@OptIn(ExperimentalCoroutinesApi::class)
class DepthTest {
    enum class Builder { LAUNCH, ASYNC, WITH_TASK, SCOPE }

    private class Traceless : IOException() {
        override fun fillInStackTrace() = this
    }

    @RegisterExtension
    private val log = Log()

    @Test
    fun `chain of tasks that each await the one before does not deepen the stack`() =
        runBlocking<Unit>(Dispatchers.Unconfined) {
            val length = taskScope { tasks ->
                val first = CompletableDeferred<Int>()
                val last = (1..5_000).fold<Int, Deferred<Int>>(first) { before, _ ->
                    async(tasks, "link") {
                        before.await() +
                            1
                    }
                }
                first.complete(0)
                last.await()
            }
            assertThat(length).isEqualTo(5_000)
        }

    @Test
    fun `chain of tasks that are each the child of the one before does not deepen the stack`() = runTest {
        var length = 0
        fun CoroutineScope.extend(tasks: TaskGroup) {
            if (++length < 5_000) launch(tasks, "link") { extend(tasks) }
        }
        taskScope { extend(it) }
        assertThat(length).isEqualTo(5_000)
    }

    @ParameterizedTest
    @EnumSource(names = ["LAUNCH", "ASYNC", "WITH_TASK"])
    fun `task that overflows the stack still ends, and the scope hears of it`(builder: Builder) = runTest {
        fun bottomless(): Int = bottomless() + 1
        val thrown = thrownBy { taskScope { tasks -> start(builder, tasks) { bottomless() } } }
        assertThat(thrown).hasMessage("task 'task' failed").hasCauseInstanceOf(StackOverflowError::class.java)
    }

    @ParameterizedTest
    @EnumSource
    fun `endless recursion through the library fails the scope, and leaves no task open`(builder: Builder) {
        suspend fun CoroutineScope.recurse(tasks: TaskGroup) {
            when (builder) {
                Builder.LAUNCH -> launch(tasks, "task", start = CoroutineStart.UNDISPATCHED) { recurse(tasks) }
                Builder.ASYNC -> async(tasks, "task", start = CoroutineStart.UNDISPATCHED) { recurse(tasks) }.await()
                Builder.WITH_TASK -> tasks.withTask("task") { recurse(tasks) }
                Builder.SCOPE -> taskScope { recurse(it) }
            }
        }
        val result = CompletableFuture<Throwable>()
        val recursion = Runnable { result.complete(thrownBy { runBlocking { taskScope { recurse(it) } } }) }
        Thread(null, recursion, "recursion", 1024 * 1024).apply { isDaemon = true }.start()
        assertThat(result.get().root()).isInstanceOf(StackOverflowError::class.java)
    }

    /** Each reading of the shared exception copies its list, so the bytes show the work without a clock. */
    @ParameterizedTest
    @EnumSource(names = ["LAUNCH", "WITH_TASK"])
    fun `ten times the failed clean-ups under one cancelled parent are ten times the work`(builder: Builder) = runTest {
        val threads = ManagementFactory.getThreadMXBean() as ThreadMXBean
        suspend fun bytesFor(count: Int): Long {
            val before = threads.currentThreadAllocatedBytes
            assertThat(failCleanUps(builder, count)).isEqualTo(count)
            return threads.currentThreadAllocatedBytes - before
        }
        val few = bytesFor(400)
        assertThat(bytesFor(4_000)).isLessThan(13 * few)
    }

    @ParameterizedTest
    @EnumSource
    fun `each of many failed clean-ups is heard once, on several threads`(builder: Builder) =
        runBlocking<Unit>(Dispatchers.Default) {
            assertThat(failCleanUps(builder, 400)).isEqualTo(400)
        }

    @Test
    fun `clean-up errors under a parent that failed are each heard once`() = runTest {
        val tasks = TaskGroup.create()
        runCatching {
            coroutineScope {
                repeat(3) { i ->
                    launch(tasks, "task") { Closeable { throw IOException("$i") }.use { awaitCancellation() } }
                }
                runCurrent()
                throw IOException("boom")
            }
        }
        assertThat(log.roots()).containsExactlyInAnyOrder("0", "1", "2")
    }

    /** Returns how many errors had been heard of when their cancelled parent completed. */
    private suspend fun CoroutineScope.failCleanUps(builder: Builder, count: Int): Int {
        val heard = AtomicInteger()
        val tasks = TaskGroup.create { heard.incrementAndGet() }
        val started = WaitGroup(count)
        val parent = launch {
            repeat(count) {
                start(builder, tasks) {
                    Closeable { throw Traceless() }.use {
                        started.done()
                        awaitCancellation()
                    }
                }
            }
        }
        started.await()
        // It has a field, so it is never copied, and all share it.
        parent.cancel(object : CancellationException() {
            val owner = parent
        })
        parent.join()
        return heard.get() + log.records.size
    }

    private fun CoroutineScope.start(builder: Builder, tasks: TaskGroup, block: suspend CoroutineScope.() -> Unit) =
        when (builder) {
            Builder.LAUNCH -> launch(tasks, "task", block = block)
            Builder.ASYNC -> async(tasks, "task", block = block)
            Builder.WITH_TASK -> launch { tasks.withTask("task", block) }
            Builder.SCOPE -> launch { taskScope { block() } }
        }
}
