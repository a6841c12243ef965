package dev.waitgroup.checks

import dev.waitgroup.DrainReport
import dev.waitgroup.TaskFailedException
import dev.waitgroup.TaskGroup
import dev.waitgroup.WaitGroup
import dev.waitgroup.coroutines.async
import dev.waitgroup.coroutines.await
import dev.waitgroup.coroutines.drain
import dev.waitgroup.coroutines.firstSuccess
import dev.waitgroup.coroutines.launch
import dev.waitgroup.coroutines.mapConcurrent
import dev.waitgroup.coroutines.mapConcurrentUnordered
import dev.waitgroup.coroutines.taskScope
import dev.waitgroup.reactor.TaskGroups
import dev.waitgroup.reactor.WaitGroups
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.flow.asFlow
import kotlinx.coroutines.flow.count
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.yield
import org.assertj.core.api.Assertions.assertThat
import org.assertj.core.api.Assertions.assertThatThrownBy
import org.junit.jupiter.api.AfterEach
import org.junit.jupiter.api.BeforeAll
import org.junit.jupiter.api.Tag
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.TestInfo
import reactor.blockhound.BlockHound
import reactor.blockhound.BlockingOperationError
import reactor.core.publisher.Flux
import reactor.core.publisher.Mono
import reactor.core.scheduler.Schedulers
import java.time.Duration
import java.util.concurrent.CopyOnWriteArrayList
import kotlin.time.Duration.Companion.milliseconds

/** Nothing but the blocking waits blocks, on the threads where blocking is forbidden. */
@Tag("blockhound")
class BlockHoundTest {
    private val group = WaitGroup()

    @Test
    fun `control - a blocking wait is flagged in both worlds`() {
        group.add(1)
        val block = { group.awaitBlocking(Duration.ofSeconds(5)) }
        assertThatThrownBy { onParallel { Mono.fromCallable(block) } }.hasMessageContaining("Blocking call")
        assertThatThrownBy { runBlocking(Dispatchers.Default) { block() } }.hasMessageContaining("Blocking call")
    }

    @Test
    fun `Reactor paths do not block`() {
        val tasks = TaskGroup.failFast()
        onParallel {
            Flux.range(0, 2_000).parallel().runOn(Schedulers.parallel()).flatMap {
                group.add(1)
                WaitGroups.await(group).subscribe().dispose()
                WaitGroups.track(group, Flux.never<Int>()).subscribe().dispose()
                TaskGroups.track(tasks, "stuck", Mono.never<Int>()).onErrorComplete().subscribe()
                WaitGroups.await(group).doOnSubscribe { group.done() }
            }.then().doOnSuccess {
                tasks.running()
                tasks.enter("broken").fail(IllegalStateException())
            }.then(TaskGroups.await(tasks).onErrorComplete(TaskFailedException::class.java))
        }
        assertThat(group.count() + tasks.count()).isZero()
        assertThat(tasks.failure()).isNotNull()
    }

    @Test
    fun `coroutine paths do not block`() {
        val tasks = TaskGroup.create()
        runBlocking(Dispatchers.Default) {
            repeat(2_000) {
                launch(group) { yield() }
                launch { group.await() }.cancel()
                launch { group.await(1.milliseconds) }
                launch(tasks, "stuck") { awaitCancellation() }
            }
            group.await()
            tasks.cancel()
            tasks.await()
        }
        assertThat(group.count() + tasks.count()).isZero()
    }

    @Test
    fun `scopes, limits and drains do not block`() {
        val service = TaskGroup.create()
        val four = service.limitedTo(4)
        val report = onParallel {
            TaskGroups.scope { tasks ->
                val limited = tasks.limitedTo(4)
                Flux.range(0, 2_000).parallel().runOn(Schedulers.parallel()).flatMap {
                    TaskGroups.launch(four, "stuck", Mono.never<Int>())
                    four.whenVacant().cancel(false)
                    limited.submitStage("stage") { Mono.just(it).publishOn(Schedulers.parallel()).toFuture() }
                    TaskGroups.track(limited, "tracked", Mono.just(it).publishOn(Schedulers.parallel()))
                }.then()
            }.then(Mono.fromFuture { service.drainAsync(Duration.ofMillis(1), Duration.ofMinutes(1)) })
        }
        val sum = runBlocking(Dispatchers.Default) {
            taskScope { tasks ->
                val limited = tasks.limitedTo(4)
                List(2_000) { async(limited, "task") { 1.also { yield() } } }.awaitAll().sum()
            }
        }
        assertThat(listOf((report as DrainReport).cancelled(), sum.toLong())).containsOnly(2_000)
    }

    @Test
    fun `batches and drains of coroutines do not block`() = runBlocking<Unit>(Dispatchers.Default) {
        val doubled = (1..500).mapConcurrent(4) { item -> listOf(item, item).firstSuccess(2) { 2 * it } }
        assertThat(doubled.asFlow().mapConcurrent(4) { it }.mapConcurrentUnordered(4) { it }.count()).isEqualTo(500)
        val service = TaskGroup.create()
        launch(service, "stuck") { awaitCancellation() }
        assertThat(service.drain(1.milliseconds, 60_000.milliseconds).cancelled()).isOne()
    }

    private fun onParallel(work: () -> Mono<out Any>) = Mono.defer(work).subscribeOn(Schedulers.parallel()).block()

    companion object {
        /** Kept as well as thrown, since an action's exception goes to no caller. */
        private val flagged = CopyOnWriteArrayList<String>()

        @BeforeAll
        @JvmStatic
        fun install() = BlockHound.builder().loadIntegrations().blockingMethodCallback { method ->
            flagged += method.toString()
            throw BlockingOperationError(method)
        }.install()
    }

    @AfterEach
    fun `only the control is flagged`(test: TestInfo) {
        val seen = flagged.toList().also { flagged.clear() }
        assertThat(seen).hasSize(if (test.displayName.startsWith("control")) 2 else 0)
    }
}
