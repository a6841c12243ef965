package dev.waitgroup.coroutines

import dev.waitgroup.TaskGroup
import kotlinx.coroutines.CoroutineDispatcher
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.NonCancellable
import kotlinx.coroutines.ThreadContextElement
import kotlinx.coroutines.async
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.delay
import kotlinx.coroutines.launch
import kotlinx.coroutines.test.currentTime
import kotlinx.coroutines.test.runCurrent
import kotlinx.coroutines.test.runTest
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeoutOrNull
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test
import org.junit.jupiter.params.ParameterizedTest
import org.junit.jupiter.params.provider.EnumSource
import java.util.concurrent.RejectedExecutionException
import kotlin.coroutines.CoroutineContext
import kotlin.time.Duration.Companion.seconds

/** Coroutines under a limit. */
@OptIn(ExperimentalCoroutinesApi::class)
class LimitTest {
    private val heard = mutableListOf<Throwable?>()
    private val tasks = TaskGroup.create { heard += it.cause }
    private val one = tasks.limitedTo(1)
    private val began = mutableListOf<String>()

    @ParameterizedTest
    @EnumSource
    fun `coroutines start in order on virtual time`(start: CoroutineStart) = runTest {
        val two = tasks.limitedTo(2)
        repeat(5) { i ->
            launch(two, "task", start = start) {
                began += "$i at $currentTime"
                delay(1.seconds)
            }.start()
        }
        assertThat(tasks.count()).isEqualTo(5)
        tasks.await()
        assertThat(began).containsExactly("0 at 0", "1 at 0", "2 at 1000", "3 at 1000", "4 at 2000")
    }

    @ParameterizedTest
    @EnumSource
    fun `cancel ends a waiting coroutine unstarted and at once`(start: CoroutineStart) = runTest {
        one.enter("holder")
        val job = launch(one, "waiting", start = start) { began += "waiting" }
        job.start()
        runCurrent()
        tasks.cancel()
        assertThat(tasks.count()).isOne()
        job.join()
        assertThat(began).isEmpty()
    }

    @Test
    fun `waiting coroutines that are cancelled or time out leave the whole budget`() = runTest {
        val holder = one.enter("holder")
        repeat(100) {
            launch(one, "cancelled before dispatch") { began += "no" }.cancelAndJoin()
            withTimeoutOrNull(1.seconds) { one.withTask("timed out") { began += "no" } }
        }
        val granted = launch(one, "cancelled after its turn came") { began += "no" }
        runCurrent()
        holder.close()
        granted.cancelAndJoin()
        assertThat(began).isEmpty()
        assertThat(one.tryEnter("free")).isNotNull()
    }

    @Test
    fun `coroutine whose turn comes inside its builder still runs on its dispatcher`() = runTest {
        val holder = one.enter("holder")
        // The builder installs this just before it starts the body.
        val freeing = object : ThreadContextElement<Unit> {
            override val key = object : CoroutineContext.Key<ThreadContextElement<Unit>> {}

            override fun updateThreadContext(context: CoroutineContext) = holder.close()

            override fun restoreThreadContext(context: CoroutineContext, oldState: Unit) = Unit
        }
        val job = launch(one, "task", freeing) { began += "task" }
        assertThat(tasks.count()).isOne()
        assertThat(began).isEmpty()
        job.join()
        assertThat(began).containsExactly("task")
    }

    @Test
    fun `slot is held through children and clean-up`() = runTest {
        val first = launch(one, "first") { launch { withContext(NonCancellable) { delay(1.seconds) } } }
        runCurrent()
        first.cancel()
        assertThat(one.withTask("second") { currentTime }).isEqualTo(1_000)
    }

    @Test
    fun `lazy coroutine holds no slot until it is started`() = runTest {
        val (first, second) = List(2) { i -> async(one, "lazy", start = CoroutineStart.LAZY) { i } }
        assertThat(second.await() + first.await()).isOne()
    }

    @Test
    fun `dispatcher that throws at a coroutine which waited fails it and frees the slot`() {
        val refusal = RejectedExecutionException()
        val refusing = object : CoroutineDispatcher() {
            override fun dispatch(context: CoroutineContext, block: Runnable) = throw refusal
        }
        val holder = one.enter("holder")
        CoroutineScope(refusing).launch(one, "waiting", start = CoroutineStart.UNDISPATCHED) { began += "no" }
        holder.close()
        assertThat(heard).containsExactly(refusal)
        assertThat(tasks.count()).isZero()
        assertThat(one.tryEnter("free")).isNotNull()
    }

    @Test
    fun `long line of unconfined coroutines does not deepen the stack`() {
        val holder = one.enter("holder")
        var next = 0
        repeat(20_000) { i -> CoroutineScope(Dispatchers.Unconfined).launch(one, "task") { if (next == i) next++ } }
        holder.close()
        assertThat(next).isEqualTo(20_000)
    }
}
