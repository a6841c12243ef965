package dev.waitgroup.checks

import dev.waitgroup.TaskGroup
import dev.waitgroup.coroutines.async
import dev.waitgroup.coroutines.withTask
import dev.waitgroup.reactor.TaskGroups
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.asCoroutineDispatcher
import kotlinx.coroutines.async
import kotlinx.coroutines.future.asCompletableFuture
import kotlinx.coroutines.job
import kotlinx.coroutines.launch
import kotlinx.coroutines.yield
import org.reactivestreams.Subscription
import reactor.core.CoreSubscriber
import reactor.core.Disposable
import reactor.core.publisher.Flux
import reactor.core.publisher.Mono
import java.util.concurrent.CompletableFuture
import java.util.concurrent.Executor
import java.util.concurrent.atomic.AtomicBoolean

/** Work that can cancel itself through its own handle. */
typealias Work = (cancelSelf: () -> Unit) -> Unit

private class Working(private val work: () -> Unit) : Subscription {
    private val taken = AtomicBoolean()

    override fun request(demand: Long) {
        if (!taken.getAndSet(true)) work()
    }

    override fun cancel() = taken.set(true)
}

/** Each way to start a task. */
enum class World(val hasHandle: Boolean = true, val failsItsUsualWay: Boolean = false) {
    ENTER(hasHandle = false),
    EXECUTE(hasHandle = false),
    SUBMIT,
    STAGE,
    COROUTINE(failsItsUsualWay = true),
    WITH_TASK(failsItsUsualWay = true),
    MONO(failsItsUsualWay = true),
    FLUX(failsItsUsualWay = true),
    LAUNCH,
    ;

    /**
     * Starts the work on the executor once its handle exists, and by default runs it before returning.
     * Returns the task's own channel as a future, if it has one.
     */
    fun start(
        tasks: TaskGroup,
        name: String,
        executor: Executor = Executor(Runnable::run),
        work: Work,
    ): CompletableFuture<*>? {
        val handle = CompletableFuture<() -> Unit>()
        val gated = Executor { job -> handle.thenRunAsync(job, executor) }
        val body = { work(handle.join()) }
        val scope = CoroutineScope(gated.asCoroutineDispatcher())
        // It works inside a request, which a task covers, and passes on an error that follows a cancel.
        val source = object : Flux<Unit>() {
            override fun subscribe(actual: CoreSubscriber<in Unit>) = gated.execute {
                actual.onSubscribe(Working { runCatching(body).fold({ actual.onComplete() }, actual::onError) })
            }
        }
        var disposable: Disposable? = null
        val channel: CompletableFuture<*>? = when (this) {
            ENTER -> tasks.enter(name).let { task ->
                gated.execute { task.use { runCatching(body).onFailure(task::fail) } }
            }.let { null }

            EXECUTE -> tasks.execute(name, gated, body).let { null }

            SUBMIT -> tasks.submit(name, gated, body)

            STAGE -> tasks.submitStage(name) { CompletableFuture.supplyAsync(body, gated).minimalCompletionStage() }

            COROUTINE -> scope.async(tasks, name) { body() }.asCompletableFuture()

            WITH_TASK -> scope.async(start = CoroutineStart.UNDISPATCHED) {
                tasks.withTask(name) { yield().also { body() } }
            }.asCompletableFuture()

            MONO -> TaskGroups.track(tasks, name, Mono.fromDirect(source)).toFuture()

            FLUX -> TaskGroups.track(tasks, name, source).then().toFuture()

            LAUNCH -> null.also { disposable = TaskGroups.launch(tasks, name, source) }
        }
        handle.complete { channel?.cancel(true) ?: disposable?.dispose() }
        return channel
    }
}
