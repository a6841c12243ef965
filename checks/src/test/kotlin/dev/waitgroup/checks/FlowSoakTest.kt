package dev.waitgroup.checks

import dev.waitgroup.coroutines.firstSuccess
import dev.waitgroup.coroutines.mapConcurrent
import dev.waitgroup.coroutines.mapConcurrentUnordered
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.asFlow
import kotlinx.coroutines.flow.count
import kotlinx.coroutines.flow.onEach
import kotlinx.coroutines.test.runTest
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Tag
import org.junit.jupiter.api.Test
import org.junit.jupiter.params.ParameterizedTest
import org.junit.jupiter.params.provider.ValueSource
import java.io.IOException
import kotlin.time.Duration.Companion.days
import kotlin.time.Duration.Companion.minutes

/** The Kotlin batches in a 64 MB heap. Even the short run makes three times that. */
@Tag("soak")
class FlowSoakTest {
    private val count = if (System.getProperty("stress").toBoolean()) 1_000_000 else 20_000

    @ParameterizedTest
    @ValueSource(booleans = [true, false])
    fun `flow holds few results, with a slow collector and one very slow item`(ordered: Boolean) =
        runTest(timeout = 10.minutes) {
            assertThat(Runtime.getRuntime().maxMemory()).isLessThanOrEqualTo(64L shl 20)
            val items = (0 until count).asFlow()
            val work: suspend (Int) -> ByteArray = { item ->
                if (item == 5) delay(365.days)
                ByteArray(10_000)
            }
            val results = if (ordered) items.mapConcurrent(32, work) else items.mapConcurrentUnordered(32, work)
            assertThat(results.onEach { delay(1) }.count()).isEqualTo(count)
        }

    @Test
    fun `list holds only its results, and a race only a few failures`() = runTest(timeout = 10.minutes) {
        val items = (1..count).asSequence().map { ByteArray(10_000) }.asIterable()
        assertThat(items.mapConcurrent(32) { it.isEmpty() }).hasSize(count)

        class Heavy(val item: ByteArray) : IOException() {
            override fun fillInStackTrace() = this
        }
        assertThat(runCatching { items.firstSuccess(32) { throw Heavy(it) } }.exceptionOrNull())
            .hasMessage("task 'item 0' failed")
    }
}
