package dev.waitgroup.coroutines

import dev.waitgroup.Task
import dev.waitgroup.TaskGroup
import dev.waitgroup.coroutines.internal.CoroutineTask
import dev.waitgroup.coroutines.internal.CurrentGroup
import dev.waitgroup.coroutines.internal.nested
import dev.waitgroup.coroutines.internal.nestedUntilSuspended
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Deferred
import kotlinx.coroutines.Job
import kotlinx.coroutines.async
import kotlinx.coroutines.launch
import kotlinx.coroutines.withContext
import java.util.concurrent.RejectedExecutionException
import kotlin.coroutines.CoroutineContext
import kotlin.coroutines.EmptyCoroutineContext
import kotlin.coroutines.coroutineContext

/**
 * Launches a coroutine as a task of [tasks], counted under [name] until it and its children have
 * completed. Cancelling the group cancels the coroutine; if [block] has not begun, it never does,
 * unless [start] promises otherwise. Under a limit it first suspends, cancellably whatever [start]
 * says, until a slot is free. A lazy coroutine joins that line when it is started.
 *
 * A failure reaches the parent or the `CoroutineExceptionHandler` as usual. In a fail-fast group it
 * also cancels the other tasks and is what the waits throw. A `CancellationException` that nobody
 * asked for fails a [taskScope]; other groups log a warning. Such is the one from the block's own
 * `withTimeout`, and the one from a parent `Job` that had already completed normally or failed.
 *
 * @throws RejectedExecutionException after shutdown, or past the bound on waiting tasks
 */
public fun CoroutineScope.launch(
    tasks: TaskGroup,
    name: String,
    context: CoroutineContext = EmptyCoroutineContext,
    start: CoroutineStart = CoroutineStart.DEFAULT,
    block: suspend CoroutineScope.() -> Unit,
): Job = tasks.admit(name, start, parentIn(context)) { task, mode ->
    launch(context + task, mode) { task.runAsJob(this, block) }
}

/**
 * Starts a coroutine with a result as a task of [tasks]. It is counted, limited and cancelled as for
 * [launch], and its failure fails a fail-fast group whether or not anyone awaits the result. In other
 * groups it goes, as with any `async`, only to the parent and the awaiters, and to [TaskGroup.onTaskEnd].
 *
 * @throws RejectedExecutionException after shutdown, or past the bound on waiting tasks
 */
public fun <T> CoroutineScope.async(
    tasks: TaskGroup,
    name: String,
    context: CoroutineContext = EmptyCoroutineContext,
    start: CoroutineStart = CoroutineStart.DEFAULT,
    block: suspend CoroutineScope.() -> T,
): Deferred<T> = tasks.admit(name, start, parentIn(context)) { task, mode ->
    async(context + task, mode) { task.runAsJob(this, block) }
}

/**
 * Runs the caller's own work as a task, until [block] and its children have completed. Under a limit
 * it first suspends until a slot is free. Cancelling the caller or the group cancels [block], and this
 * then throws `CancellationException`. A failure is thrown to the caller, and fails a fail-fast group.
 * It changes the context as `withContext` does, so a flow must emit its result outside [block].
 *
 * @throws RejectedExecutionException after shutdown, or past the bound on waiting tasks
 */
public suspend fun <T> TaskGroup.withTask(name: String, block: suspend CoroutineScope.() -> T): T =
    nestedUntilSuspended {
        // Like a lazy coroutine, it asks for its turn from its body.
        val task = CoroutineTask(this, CoroutineStart.LAZY, coroutineContext[Job])
        task.admit(this, name)
        val result = runCatching { withContext(task) { task.runInPlace(this, block) } }
        result.onFailure { task.readWithCrowd(it) }
        task(result.exceptionOrNull())
        result.getOrThrow()
    }

/**
 * Returns the [Task.followUps] of the task that this coroutine is, or is a child of. In an item of
 * a batch, such as [mapConcurrent], it is the batch's own group. It never suspends.
 *
 * @throws IllegalStateException outside a batch, and outside [launch], [async] and [withTask] on a task group
 */
public suspend fun currentTaskGroup(): TaskGroup =
    checkNotNull(coroutineContext[CurrentGroup]) { "this coroutine is not a task of a TaskGroup" }.followUps()

private fun CoroutineScope.parentIn(context: CoroutineContext): Job? = context[Job] ?: coroutineContext[Job]

private inline fun <J : Job> TaskGroup.admit(
    name: String,
    start: CoroutineStart,
    parent: Job?,
    create: (CoroutineTask, CoroutineStart) -> J,
): J = nested {
    val task = CoroutineTask(this, start, parent)
    task.admit(this, name)
    val job = try {
        create(task, task.builderMode)
    } catch (e: Throwable) {
        task(e)
        throw e
    }
    job.invokeOnCompletion(task)
    task.built(job)
    job
}
