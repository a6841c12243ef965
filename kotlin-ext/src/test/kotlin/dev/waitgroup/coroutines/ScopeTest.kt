package dev.waitgroup.coroutines

import dev.waitgroup.TaskGroup
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.NonCancellable
import kotlinx.coroutines.TimeoutCancellationException
import kotlinx.coroutines.asCoroutineDispatcher
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.cancelChildren
import kotlinx.coroutines.delay
import kotlinx.coroutines.job
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.selects.select
import kotlinx.coroutines.test.currentTime
import kotlinx.coroutines.test.runTest
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeout
import kotlinx.coroutines.withTimeoutOrNull
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test
import org.junit.jupiter.params.ParameterizedTest
import org.junit.jupiter.params.provider.ValueSource
import java.io.IOException
import java.util.concurrent.CancellationException
import java.util.concurrent.Executor
import java.util.concurrent.RejectedExecutionException
import kotlin.time.Duration.Companion.seconds

/** `taskScope` ends only when every task has, and returns only if nothing was lost. */
@OptIn(ExperimentalCoroutinesApi::class)
class ScopeTest {
    private val boom = IOException("boom")

    @Test
    fun `returns after tasks and children that start one another, and then refuses work`() = runTest {
        val group = taskScope { tasks ->
            val foreign = tasks.enter("another world")
            this@runTest.launch {
                delay(1.seconds)
                this@taskScope.launch {
                    delay(1.seconds)
                    launch(tasks, "last") { delay(1.seconds) }
                }
                foreign.close()
            }
            tasks
        }
        assertThat(currentTime).isEqualTo(3_000)
        assertThat(group.tryEnter("late")).isNull()
    }

    @Test
    fun `losers of a race may be cancelled, and children may be joined`() = runTest {
        val winner = taskScope { tasks ->
            val racers = listOf(2, 1).map { async(tasks, "racer") { it.also { delay(it.seconds) } } }
            val first = select { racers.forEach { racer -> racer.onAwait { it } } }
            coroutineContext.cancelChildren()
            coroutineContext.job.children.forEach { it.join() }
            first
        }
        assertThat(winner).isOne()
    }

    @Test
    fun `awaitAll over tasks of which one throws gives that failure every time`() = runBlocking(Dispatchers.Default) {
        repeat(300) { round ->
            val thrown = thrownBy { tasks ->
                List(8) { i ->
                    async(tasks, "task $i") {
                        if (i ==
                            round % 8
                        ) {
                            throw boom
                        } else {
                            awaitCancellation()
                        }
                    }
                }.awaitAll()
            }
            assertThat(thrown).hasMessage("task 'task ${round % 8}' failed").hasCause(boom).hasNoSuppressedExceptions()
        }
    }

    @Test
    fun `failure of a task's child is that task's`() = runTest {
        val thrown = thrownBy { tasks -> launch(tasks, "parent") { launch { throw boom } } }
        assertThat(thrown).hasMessage("task 'parent' failed").hasCause(boom).hasNoSuppressedExceptions()
    }

    @Test
    fun `task whose withTimeout expires fails the scope by name`() = runTest {
        val thrown = thrownBy { tasks -> launch(tasks, "slow") { withTimeout(1.seconds) { awaitCancellation() } } }
        assertThat(thrown).hasMessage("task 'slow' failed").hasCauseInstanceOf(TimeoutCancellationException::class.java)
    }

    @Test
    fun `task that its dispatcher turns away fails the scope`() = runTest {
        val closed = Executor { throw RejectedExecutionException() }.asCoroutineDispatcher()
        assertThat(
            thrownBy { tasks ->
                launch(tasks, "turned away", closed) {}
            },
        ).hasMessage("task 'turned away' failed")
    }

    @Test
    fun `group that someone cancels stops the body and is no success`() = runTest {
        val thrown = thrownBy { tasks ->
            repeat(10) { launch(tasks, "part") { delay(it.seconds) } }
            delay(1_500)
            tasks.cancel()
            awaitCancellation()
        }
        assertThat(thrown).isInstanceOf(CancellationException::class.java)
        assertThat(currentTime).isEqualTo(1_500)
    }

    @Test
    fun `cancelled caller stops tasks at once and ends after them`() = runTest {
        var askedAt = 0L
        val result = withTimeoutOrNull(1.seconds) {
            taskScope { tasks ->
                val foreign = tasks.enter("another world")
                foreign.onCancel {
                    askedAt = currentTime
                    this@runTest.launch { foreign.use { delay(2.seconds) } }
                }
                withContext(NonCancellable) { delay(2.seconds) }
            }
        }
        assertThat(result).isNull()
        assertThat(listOf(askedAt, currentTime)).containsExactly(1_000, 3_000)
    }

    @ParameterizedTest
    @ValueSource(booleans = [true, false])
    fun `exception of the body or a plain child cancels the tasks and passes through`(inChild: Boolean) = runTest {
        val thrown = thrownBy { tasks ->
            tasks.enter("another world").apply { onCancel(::close) }
            if (inChild) launch { throw boom } else throw boom
        }
        assertThat(thrown).isInstanceOf(IOException::class.java).hasMessage("boom").hasNoSuppressedExceptions()
    }

    private suspend fun thrownBy(block: suspend CoroutineScope.(TaskGroup) -> Any?) =
        runCatching { taskScope(block) }.exceptionOrNull()
}
