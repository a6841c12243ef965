package dev.waitgroup.coroutines

import dev.waitgroup.TaskGroup
import kotlinx.coroutines.CoroutineDispatcher
import kotlinx.coroutines.CoroutineExceptionHandler
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.Job
import kotlinx.coroutines.NonCancellable
import kotlinx.coroutines.asCoroutineDispatcher
import kotlinx.coroutines.async
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.delay
import kotlinx.coroutines.joinAll
import kotlinx.coroutines.launch
import kotlinx.coroutines.supervisorScope
import kotlinx.coroutines.test.TestScope
import kotlinx.coroutines.test.runTest
import kotlinx.coroutines.withContext
import kotlinx.coroutines.yield
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Tag
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.extension.RegisterExtension
import org.junit.jupiter.params.ParameterizedTest
import org.junit.jupiter.params.provider.EnumSource
import java.io.IOException
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.Executor
import java.util.concurrent.RejectedExecutionException
import kotlin.coroutines.CoroutineContext
import kotlin.time.Duration.Companion.days

/** A task that never runs, though nobody asked it to stop, is heard of. */
@Tag("newest")
@OptIn(ExperimentalCoroutinesApi::class)
class UnaskedTest {
    enum class Parent { COMPLETED, FAILED, STILL_FAILING }

    private val heard = ConcurrentLinkedQueue<Throwable?>()
    private val service = TaskGroup.create { heard += it.cause }
    private val refusal = IllegalStateException("closed")
    private val refusing = object : CoroutineDispatcher() {
        override fun dispatch(context: CoroutineContext, block: Runnable) = throw refusal
    }

    @RegisterExtension
    private val log = Log()

    @ParameterizedTest
    @EnumSource
    fun `task that is launched in a dead job fails a scope`(parent: Parent) = runTest {
        for (start in CoroutineStart.entries) {
            val dead = dead(parent)
            val thrown = thrownBy { taskScope { tasks -> dead.launch(tasks, "late", start = start) { yield() } } }
            assertThat(thrown).hasMessage("task 'late' failed")
        }
    }

    @ParameterizedTest
    @EnumSource
    fun `other groups warn of a task that is launched in a dead job`(parent: Parent) = runTest {
        val dead = dead(parent)
        joinAll(dead.launch(service, "launch") {}, dead.async(service, "async") {})
        assertThat(log.records.map { "${it.level} ${it.message}" }).containsExactly(
            "WARNING task 'launch' ended with a cancellation that nobody asked for",
            "WARNING task 'async' ended with a cancellation that nobody asked for",
        )
    }

    @Test
    fun `parent that completes inside the builder is dead too`() = runTest {
        val parent = Job()
        val completing = object : CoroutineScope {
            private var reads = 0

            // The library looks at the parent first, and the builder of the coroutine second.
            override val coroutineContext: CoroutineContext
                get() = (this@runTest.coroutineContext + parent).also { if (++reads == 2) parent.complete() }
        }
        assertThat(
            thrownBy {
                taskScope { tasks -> completing.launch(tasks, "late") {} }
            },
        ).hasMessage("task 'late' failed")
    }

    @Test
    fun `task that is launched in a cancelled job was asked to stop`() = runTest {
        val cancelled = CoroutineScope(coroutineContext + Job().apply { cancel() })
        assertThat(taskScope { tasks -> cancelled.launch(tasks, "late") {} }.isCancelled).isTrue()
        assertThat(log.records).isEmpty()
    }

    @Test
    fun `task that is launched in a coroutine on its way to throw was asked to stop`() = runTest {
        val caught = taskScope { tasks ->
            thrownBy {
                coroutineScope {
                    launch(start = CoroutineStart.UNDISPATCHED) { throw IOException("caught") }
                    launch(tasks, "late") {}
                }
            }
        }
        assertThat(caught).hasMessage("caught")
    }

    @Test
    fun `dispatcher that throws for coroutines that waited fails the scope`() = runTest {
        val thrown = thrownBy {
            taskScope { tasks ->
                val one = tasks.limitedTo(1)
                val holder = one.enter("holder")
                launch(one, "first", refusing) {}
                // These are dispatched only to be cancelled.
                async(one, "second", refusing) {}
                launch(refusing, CoroutineStart.UNDISPATCHED) { one.withTask("third") {} }
                holder.close()
            }
        }
        assertThat(thrown).hasMessage("task 'first' failed").cause().isSameAs(refusal)
    }

    @Test
    fun `withTask ends when its dispatcher throws after the wait`() = runTest {
        val one = service.limitedTo(1)
        val holder = one.enter("holder")
        val caller = async(refusing, CoroutineStart.UNDISPATCHED) { thrownBy { one.withTask("own") {} } }
        holder.close()
        assertThat(caller.await()).rootCause().isSameAs(refusal)
        assertThat(heard).containsExactly(refusal)
    }

    @Test
    fun `dispatcher that throws at once is thrown by the builder, as without a group`() = runTest {
        val failFast = TaskGroup.failFast()
        supervisorScope { assertThat(thrownBy { async(failFast, "task", refusing) {} }).isSameAs(refusal) }
        assertThat(failFast.count()).isZero()
        assertThat(failFast.failure()).cause().isSameAs(refusal)
    }

    @Test
    fun `executor that turns away a coroutine which waited fails the scope`() = runTest {
        val closed = Executor { throw RejectedExecutionException() }.asCoroutineDispatcher()
        val thrown = thrownBy {
            taskScope { tasks ->
                val one = tasks.limitedTo(1)
                one.enter("holder").use { launch(one, "turned away", closed) {} }
            }
        }
        assertThat(thrown).hasMessage("task 'turned away' failed")
    }

    private suspend fun TestScope.dead(parent: Parent): CoroutineScope {
        if (parent == Parent.COMPLETED) return coroutineScope { this }
        val scope = CoroutineScope(coroutineContext + Job() + CoroutineExceptionHandler { _, _ -> })
        if (parent == Parent.STILL_FAILING) scope.launch { withContext(NonCancellable) { delay(1.days) } }
        scope.launch { throw IOException("earlier") }.join()
        return scope
    }
}
