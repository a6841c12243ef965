package dev.waitgroup.checks

import dev.waitgroup.TaskGroup
import dev.waitgroup.WaitGroup
import dev.waitgroup.coroutines.asJob
import dev.waitgroup.coroutines.await
import dev.waitgroup.coroutines.launch
import dev.waitgroup.reactor.TaskGroups
import dev.waitgroup.reactor.WaitGroups
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.future.await
import kotlinx.coroutines.joinAll
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.selects.select
import kotlinx.coroutines.withTimeoutOrNull
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.BeforeEach
import org.junit.jupiter.api.Tag
import org.junit.jupiter.api.Test
import org.openjdk.jol.info.GraphLayout
import reactor.core.publisher.Mono
import reactor.core.publisher.Sinks
import java.time.Duration
import java.util.concurrent.FutureTask
import java.util.concurrent.TimeUnit
import java.util.concurrent.atomic.AtomicBoolean
import java.util.concurrent.atomic.AtomicInteger
import kotlin.concurrent.thread
import kotlin.random.Random

/** Long runs in a 64 MB heap, where a leak of a few bytes per wait is an OutOfMemoryError. */
@Tag("soak")
class SoakTest {
    private val total = if (System.getProperty("stress").toBoolean()) 10_000_000 else 500_000
    private val scope = CoroutineScope(Dispatchers.Unconfined)
    private val early = AtomicInteger()
    private val twice = AtomicInteger()
    private val owed = AtomicInteger()

    @BeforeEach
    fun `heap is small`() {
        assertThat(Runtime.getRuntime().maxMemory()).isLessThanOrEqualTo(64L shl 20)
    }

    @Test
    fun `no wait is lost, early or ended twice`() {
        val reused = WaitGroup()
        val stuck = WaitGroup(1)
        val elders = List(100) { stuck.toCompletableFuture() }
        List(4) { seed ->
            FutureTask {
                val random = Random(seed)
                repeat(total / 4) {
                    if (random.nextBoolean()) {
                        round(
                            reused,
                            random,
                            random.nextInt(5) == 0,
                        )
                    } else {
                        round(stuck, random, false)
                    }
                }
            }.also { thread(block = it::run) }
        }.forEach { it.get() }

        assertThat(mapOf("early" to early, "twice" to twice, "lost" to owed).filterValues { it.get() != 0 }).isEmpty()
        assertThat(elders).noneMatch { it.isDone }
        stuck.done()
        assertThat(elders).allMatch { it.isDone }
    }

    @Test
    fun `a million waits given up by time-outs and selects leave the heap flat`() {
        val group = WaitGroup(1)
        val timedOut = AtomicInteger()
        runBlocking {
            repeat(1_000) {
                val deadline = Sinks.one<Int>()
                List(250) {
                    WaitGroups.await(group).timeout(deadline.asMono()).subscribe(null) { timedOut.incrementAndGet() }
                    val future = group.toCompletableFuture().orTimeout(1, TimeUnit.NANOSECONDS)
                    launch {
                        withTimeoutOrNull(1) { group.await() } ?: timedOut.incrementAndGet()
                        val job = group.asJob()
                        select {
                            job.onJoin {}
                            launch {}.onJoin { timedOut.incrementAndGet() }
                        }
                        job.cancel()
                        future.exceptionally { null.also { timedOut.incrementAndGet() } }.await()
                    }
                }.joinAll()
                deadline.tryEmitValue(0).orThrow()
            }
        }
        assertThat(timedOut).hasValue(1_000_000)
        assertThat(GraphLayout.parseInstance(group).totalCount()).isLessThan(500)
    }

    @Test
    fun `tasks of all three kinds leave the heap flat`() {
        val tasks = TaskGroup.create()
        tasks.enter("stuck")
        var ran = 0
        repeat(total) { i ->
            when (i % 3) {
                0 -> tasks.submit("thread", Runnable::run) { ran++ }
                1 -> scope.launch(tasks, "coroutine") { ran++ }
                else -> TaskGroups.track(tasks, "mono", Mono.fromSupplier { ran++ }).subscribe()
            }
        }
        assertThat(ran).isEqualTo(total)
        assertThat(tasks.running().map { it.name() }).containsExactly("stuck")
    }

    /** Starts one wait while holding a token, so that an end before the token's is an early one. */
    private fun round(group: WaitGroup, random: Random, keep: Boolean) {
        val token = group.enter()
        val held = AtomicBoolean(true)
        val ended = AtomicBoolean()
        if (keep) owed.incrementAndGet()
        val giveUp = startWait(group, random.nextInt(if (keep) 40 else 41)) {
            if (held.get()) early.incrementAndGet()
            if (ended.getAndSet(true)) twice.incrementAndGet()
            if (keep) owed.decrementAndGet()
        }
        held.set(false)
        token.close()
        if (!keep) giveUp()
        // Now and then a thread waits for a real zero, which also bounds the waits that are kept.
        if (keep && random.nextInt(200) == 0) group.awaitBlocking()
    }

    private fun startWait(group: WaitGroup, kind: Int, onEnd: () -> Unit): () -> Unit = when (kind / 10) {
        0 -> group.onZero(onEnd).let { { it.cancel() } }

        1 -> group.toCompletableFuture().apply { thenRun(onEnd) }.let { { it.cancel(false) } }

        2 -> WaitGroups.await(group).subscribe(null, null, onEnd)::dispose

        3 -> scope.launch(start = CoroutineStart.UNDISPATCHED) {
            group.await()
            onEnd()
        }.let { { it.cancel() } }

        else -> {
            if (group.awaitBlocking(Duration.ofNanos(1))) onEnd()
            ({})
        }
    }
}
