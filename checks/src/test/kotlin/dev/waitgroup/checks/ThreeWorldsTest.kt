package dev.waitgroup.checks

import dev.waitgroup.TaskGroup
import dev.waitgroup.WaitGroup
import dev.waitgroup.coroutines.async
import dev.waitgroup.coroutines.await
import dev.waitgroup.reactor.TaskGroups
import dev.waitgroup.reactor.WaitGroups
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineExceptionHandler
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.SupervisorJob
import kotlinx.coroutines.async
import kotlinx.coroutines.future.asCompletableFuture
import kotlinx.coroutines.future.await
import org.assertj.core.api.Assertions.assertThat
import org.assertj.core.api.Assertions.assertThatThrownBy
import org.awaitility.Awaitility
import org.junit.jupiter.api.AfterEach
import org.junit.jupiter.api.Test
import org.junit.jupiter.params.ParameterizedTest
import org.junit.jupiter.params.provider.EnumSource
import org.junit.jupiter.params.provider.ValueSource
import reactor.core.publisher.Mono
import java.util.concurrent.CompletableFuture
import java.util.concurrent.Executors
import java.util.concurrent.Future
import java.util.concurrent.FutureTask
import java.util.concurrent.locks.LockSupport
import kotlin.concurrent.thread

/** Threads, coroutines and Reactor on one group. */
class ThreeWorldsTest {
    private val scope = CoroutineScope(SupervisorJob() + Dispatchers.Default + CoroutineExceptionHandler { _, _ -> })
    private val pool = Executors.newCachedThreadPool()
    private val boom = IllegalStateException("boom")

    enum class World { THREAD, COROUTINE, REACTOR }

    @AfterEach
    fun stopPool() {
        pool.shutdownNow()
    }

    @ParameterizedTest
    @ValueSource(ints = [0, 1, 2, 3, 4])
    fun `one waiter leaves and the others wait on`(leaver: Int) {
        val group = WaitGroup(1)
        val blocked = FutureTask(group::awaitBlocking)
        val thread = thread { blocked.run() }
        Awaitility.await().until { LockSupport.getBlocker(thread) === group }
        val waits = mutableListOf<Future<*>>(
            blocked,
            scope.async(start = CoroutineStart.UNDISPATCHED) { group.await() }.asCompletableFuture(),
            WaitGroups.await(group).toFuture(),
            WaitGroups.await(group).toFuture(),
            group.toCompletableFuture(),
        )
        assertThat(waits.removeAt(leaver).cancel(true)).isTrue()
        assertThat(waits).noneMatch { it.isDone }
        group.done()
        waits.forEach { it.get() }
    }

    @Test
    fun `one cancel stops a task in each world`() {
        val tasks = TaskGroup.failFast()
        val stuck = World.entries.map { start(tasks, it, CompletableFuture()) }
        tasks.cancel()
        tasks.awaitBlocking()
        stuck.forEach { assertThatThrownBy(it::join).isInstanceOf(CancellationException::class.java) }
    }

    @ParameterizedTest
    @EnumSource
    fun `failure in any world cancels the other two and reaches every kind of waiter`(failing: World) {
        val tasks = TaskGroup.failFast()
        val trigger = CompletableFuture<Unit>()
        val others = (World.entries - failing).map { start(tasks, it, CompletableFuture()) }
        start(tasks, failing, trigger)
        val waits = listOf(
            CompletableFuture.runAsync(tasks::awaitUninterruptibly, pool),
            scope.async(start = CoroutineStart.UNDISPATCHED) { tasks.await() }.asCompletableFuture(),
            TaskGroups.await(tasks).toFuture(),
        )
        trigger.complete(Unit)
        waits.forEach { assertThatThrownBy(it::join).cause().hasMessage("task '$failing' failed").hasRootCause(boom) }
        others.forEach { assertThatThrownBy(it::join).isInstanceOf(CancellationException::class.java) }
    }

    /** Returns once the task is running. It fails when [trigger] completes. */
    private fun start(tasks: TaskGroup, world: World, trigger: CompletableFuture<Unit>): CompletableFuture<*> {
        val running = WaitGroup(1)
        val outcome = when (world) {
            World.THREAD -> tasks.submit(world.name, pool) {
                running.done()
                trigger.get()
                throw boom
            }

            World.COROUTINE -> scope.async(tasks, world.name) {
                running.done()
                trigger.await()
                throw boom
            }.asCompletableFuture()

            World.REACTOR -> {
                val work = Mono.fromFuture(trigger).doOnSubscribe { running.done() }.then(Mono.error<Unit>(boom))
                TaskGroups.track(tasks, world.name, work).toFuture()
            }
        }
        running.awaitBlocking()
        return outcome
    }
}
