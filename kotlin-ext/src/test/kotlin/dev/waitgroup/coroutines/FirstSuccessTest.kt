package dev.waitgroup.coroutines

import dev.waitgroup.TaskFailedException
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.NonCancellable
import kotlinx.coroutines.TimeoutCancellationException
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.onEach
import kotlinx.coroutines.test.currentTime
import kotlinx.coroutines.test.runTest
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeout
import kotlinx.coroutines.withTimeoutOrNull
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Tag
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.extension.RegisterExtension
import java.io.Closeable
import java.io.IOException
import java.io.InterruptedIOException
import kotlin.time.Duration.Companion.seconds

@Tag("newest")
@OptIn(ExperimentalCoroutinesApi::class)
class FirstSuccessTest {
    @RegisterExtension
    private val log = Log()

    @Test
    fun `returns the fastest success once the losers have ended`() = runTest {
        val winner = race(
            { throw IOException("dead") },
            { whenStopped { withContext(NonCancellable) { delay(5.seconds) } } },
            { "fast".also { delay(1.seconds) } },
        )
        assertThat(winner).isEqualTo("fast")
        assertThat(currentTime).isEqualTo(6_000)
        assertThat(log.records).isEmpty()
    }

    @Test
    fun `each failure starts the next item, and the win starts none`() = runTest {
        var pulled = 0
        val winner = generateSequence { pulled++ }.asIterable().firstSuccess(1) { item ->
            if (item == 0) throw IOException()
            if (item == 1) withTimeout(1.seconds) { awaitCancellation() }
            null
        }
        assertThat(winner as Any?).isNull()
        assertThat(pulled).isEqualTo(3)
    }

    @Test
    fun `if all fail it throws the first, with sixteen others suppressed`() = runTest {
        val thrown = thrownBy {
            (0..99).firstSuccess(1) { if (it < 2) withTimeout(1.seconds) { awaitCancellation() } else error("$it") }
        }
        assertThat(thrown).isInstanceOf(TaskFailedException::class.java).hasMessage("task 'item 0' failed")
        assertThat(thrown.cause).isInstanceOf(TimeoutCancellationException::class.java)
        assertThat(thrown.suppressed).hasSize(16)
        assertThat(thrown.suppressed.first()).isInstanceOf(TimeoutCancellationException::class.java)
    }

    @Test
    fun `with no items there is no such element`() = runTest {
        assertThat(
            thrownBy {
                emptyList<Int>().firstSuccess(1) { it }
            },
        ).isInstanceOf(NoSuchElementException::class.java)
    }

    @Test
    fun `what a stopped loser throws is logged once, unless it is a plain answer`() = runTest {
        val winner = race(
            { whenStopped { throw IOException("rollback") } },
            { whenStopped { throw InterruptedIOException() } },
            { Closeable { throw IOException("close 1") }.use { awaitCancellation() } },
            { Closeable { throw IOException("close 2") }.use { awaitCancellation() } },
            { whenStopped {} },
            { "won" },
        )
        assertThat(winner).isEqualTo("won")
        assertThat(log.roots()).containsExactlyInAnyOrder("rollback", "close 1", "close 2")
        assertThat(log.records.first().message).isEqualTo("task 'item 0' failed when it was no longer needed")
    }

    @Test
    fun `an Error fails the call, before the win or after it`() = runTest {
        val error = AssertionError()
        assertThat(thrownBy { race({ throw error }, { whenStopped {} }) }).cause().isSameAs(error)
        assertThat(thrownBy { race({ whenStopped { throw error } }, { "won" }) }).cause().isSameAs(error)
    }

    @Test
    fun `cancelled caller gets its cancellation, and no further item starts`() = runTest {
        var started = 0
        val result = withTimeoutOrNull(1.seconds) {
            (1..9).firstSuccess(2) {
                started++
                whenStopped { throw InterruptedIOException() }
            }
        }
        assertThat(result).isNull()
        assertThat(started).isEqualTo(2)
        assertThat(log.records).isEmpty()
    }

    @Test
    fun `exception of the iterator passes through`() = runTest {
        val broken = (0..1).asSequence().onEach { check(it == 0) { "broken" } }.asIterable()
        assertThat(thrownBy { broken.firstSuccess(2) { whenStopped {} } }).hasMessage("broken")
    }

    private suspend fun race(vararg items: suspend () -> String) = items.asList().firstSuccess(items.size) { it() }

    private suspend fun whenStopped(then: suspend () -> Unit): String {
        runCatching { awaitCancellation() }
        then()
        return "late"
    }
}
