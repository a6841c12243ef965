package dev.waitgroup.coroutines

import dev.waitgroup.TaskGroup
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.NonCancellable
import kotlinx.coroutines.ThreadContextElement
import kotlinx.coroutines.async
import kotlinx.coroutines.delay
import kotlinx.coroutines.job
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.supervisorScope
import kotlinx.coroutines.test.runCurrent
import kotlinx.coroutines.test.runTest
import kotlinx.coroutines.withContext
import kotlinx.coroutines.yield
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Tag
import org.junit.jupiter.api.Test
import org.junit.jupiter.params.ParameterizedTest
import org.junit.jupiter.params.provider.EnumSource
import java.io.IOException
import kotlin.coroutines.CoroutineContext
import kotlin.time.Duration.Companion.seconds

/** A coroutine that has finished leaves room under a bound before anyone can see that its job has. */
@Tag("newest")
@OptIn(ExperimentalCoroutinesApi::class)
class RoomTest {
    enum class Ending(val block: suspend CoroutineScope.() -> Unit) {
        RETURNS({}),
        THROWS({ throw IOException() }),
        IS_CANCELLED({ coroutineContext.job.cancel() }),
        LEAVES_A_CHILD({ launch { delay(1.seconds) } }),
        LEAVES_A_CHILD_THAT_THROWS({ launch { throw IOException() } }),
        THROWS_BESIDE_A_CHILD({
            launch(start = CoroutineStart.UNDISPATCHED) { withContext(NonCancellable) { delay(1.seconds) } }
            throw IOException()
        }),
        NEVER_BEGINS({}),
    }

    private val bounded = TaskGroup.create().limitedTo(1, 0)

    @ParameterizedTest
    @EnumSource
    fun `there is room when the job completes`(ending: Ending) = runTest {
        var hadRoom: Boolean? = null
        // The builder shows it the job, so its handler comes before the task's own.
        val earliestJoiner = object : ThreadContextElement<Unit> {
            private var joined = false
            override val key = object : CoroutineContext.Key<ThreadContextElement<Unit>> {}

            override fun updateThreadContext(context: CoroutineContext) {
                if (!joined) context.job.invokeOnCompletion { hadRoom = hasRoom() }
                joined = true
            }

            override fun restoreThreadContext(context: CoroutineContext, oldState: Unit) = Unit
        }
        supervisorScope {
            val task = async(bounded, "task", earliestJoiner, block = ending.block)
            if (ending == Ending.NEVER_BEGINS) task.cancel()
        }
        assertThat(hadRoom).isTrue()
    }

    @Test
    fun `there is no room while a child still runs`() = runTest {
        val task = launch(bounded, "task") { launch { delay(1.seconds) } }
        runCurrent()
        assertThat(task.children.count()).isOne()
        assertThat(hasRoom()).isFalse()
    }

    @Test
    fun `loop that awaits each task on another thread is never refused`() = runBlocking<Unit>(Dispatchers.Default) {
        val sum = (1..2_000).sumOf { number ->
            val task = async(bounded, "task") { number }
            while (!task.isCompleted) yield()
            task.await() + bounded.withTask("own") { number }
        }
        assertThat(sum).isEqualTo(2_000 * 2_001)
    }

    private fun CoroutineScope.hasRoom() = runCatching { launch(bounded, "next") {} }.isSuccess
}
