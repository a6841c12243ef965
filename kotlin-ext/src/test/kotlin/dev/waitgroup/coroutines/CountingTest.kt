package dev.waitgroup.coroutines

import dev.waitgroup.WaitGroup
import kotlinx.coroutines.CoroutineDispatcher
import kotlinx.coroutines.CoroutineExceptionHandler
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.Job
import kotlinx.coroutines.async
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.catch
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.flow.flowOf
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.launch
import kotlinx.coroutines.supervisorScope
import kotlinx.coroutines.test.currentTime
import kotlinx.coroutines.test.runCurrent
import kotlinx.coroutines.test.runTest
import org.assertj.core.api.Assertions.assertThat
import org.assertj.core.api.Assertions.assertThatThrownBy
import org.junit.jupiter.api.Test
import kotlin.coroutines.CoroutineContext
import kotlin.time.Duration.Companion.seconds

@OptIn(ExperimentalCoroutinesApi::class)
class CountingTest {
    private val group = WaitGroup()

    @Test
    fun `launch counts before the body and until the children end`() = runTest {
        var seen = 0
        launch(group, start = CoroutineStart.UNDISPATCHED) {
            seen = group.count()
            launch { delay(1.seconds) }
        }
        group.await()
        assertThat(seen).isOne()
        assertThat(currentTime).isEqualTo(1_000)
    }

    @Test
    fun `coroutines that never begin still count down`() = runTest {
        var began = false
        CoroutineScope(coroutineContext + Job().apply { cancel() }).launch(group) { began = true }
        launch(group) { began = true }.cancel()
        runCurrent()
        assertThat(group.count()).isZero()
        val lazy = launch(group, start = CoroutineStart.LAZY) { began = true }
        assertThat(group.count()).isOne()
        lazy.cancelAndJoin()
        assertThat(group.count()).isZero()
        assertThat(began).isFalse()
    }

    @Test
    fun `async keeps its result and its failure`() = runTest {
        supervisorScope {
            val good = async(group) { 42 }
            val bad = async(group) { error("boom") }
            assertThat(group.count()).isEqualTo(2)
            group.await()
            assertThat(good.await()).isEqualTo(42)
            assertThat(bad.getCompletionExceptionOrNull()).hasMessage("boom")
        }
    }

    @Test
    fun `dispatcher that throws on start leaves nothing counted`() {
        val broken = object : CoroutineDispatcher() {
            override fun dispatch(context: CoroutineContext, block: Runnable) = error("closed")
        }
        val scope = CoroutineScope(broken + CoroutineExceptionHandler { _, _ -> })
        assertThatThrownBy { scope.launch(group) {} }.hasMessage("closed")
        assertThat(group.count()).isZero()
    }

    @Test
    fun `track counts a job until it completes`() {
        val job = Job()
        assertThat(group.track(job)).isSameAs(job)
        assertThat(group.count()).isOne()
        job.complete()
        group.track(job)
        assertThat(group.count()).isZero()
    }

    @Test
    fun `flow counts per collection, however that ends`() = runTest {
        val counts = flow {
            emit(group.count())
            error("boom")
        }.trackedBy(group)
        assertThat(group.count()).isZero()
        assertThat(counts.first()).isOne()
        assertThat(counts.catch { emit(group.count()) }.toList()).containsExactly(1, 0)
        assertThat(flowOf(7).trackedBy(group).toList()).containsExactly(7)
        assertThat(group.count()).isZero()
    }
}
