package dev.waitgroup.checks

import dev.waitgroup.TaskGroup
import dev.waitgroup.TaskScope
import dev.waitgroup.reactor.TaskGroups
import kotlinx.coroutines.launch
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.AfterEach
import org.junit.jupiter.api.Tag
import org.junit.jupiter.api.Test
import reactor.core.publisher.Mono
import java.util.concurrent.CountDownLatch
import java.util.concurrent.Executors
import java.util.concurrent.TimeoutException

/** Batches and limits in a 64 MB heap. */
@Tag("soak")
class BatchSoakTest {
    private val pool = Executors.newFixedThreadPool(2)

    @AfterEach
    fun stopPool() {
        pool.shutdownNow()
    }

    @Test
    fun `map holds only its results and what is in flight`() {
        assertThat(Runtime.getRuntime().maxMemory()).isLessThanOrEqualTo(64L shl 20)
        // Together the items are 250 MB.
        val items = generateSequence { ByteArray(250) }.take(1_000_000).asIterable()
        assertThat(TaskScope.map(items, 32, pool) { it.size == 250 }.count { it }).isEqualTo(1_000_000)
    }

    @Test
    fun `mapEach passes on a million results behind a slow sink and one very slow item`() {
        val lastOne = CountDownLatch(1)
        var taken = 0
        TaskScope.mapEach(
            0 until 1_000_000,
            32,
            { item ->
                if (item == 0) lastOne.await()
                ByteArray(10_000)
            },
        ) { _, result ->
            taken += result.size / 10_000
            // Time enough for 64 MB of results, if anything ran ahead.
            if (taken % 200_000 == 0) Thread.sleep(100)
            if (taken == 999_999) lastOne.countDown()
        }
        assertThat(taken).isEqualTo(1_000_000)
    }

    @Test
    fun `a million tasks that give up waiting leave nothing in the line`() {
        val one = TaskGroup.create().limitedTo(1)
        val holder = one.enter("holder")
        val elder = one.submit("elder", pool) { "ran" }
        val timeout = TimeoutException()
        repeat(1_000_000) { TaskGroups.launch(one, "impatient", Mono.never<Unit>()).dispose() }
        repeat(10_000) { one.submit("impatient", pool, ByteArray(10_000)::clone).completeExceptionally(timeout) }
        holder.close()
        assertThat(elder.join()).isEqualTo("ran")
    }
}
