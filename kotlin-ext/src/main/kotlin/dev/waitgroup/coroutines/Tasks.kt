package dev.waitgroup.coroutines

import dev.waitgroup.TaskGroup
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Deferred
import kotlinx.coroutines.Job
import kotlinx.coroutines.async
import kotlinx.coroutines.job
import kotlinx.coroutines.launch
import java.util.concurrent.RejectedExecutionException
import java.util.concurrent.atomic.AtomicBoolean
import kotlin.coroutines.CoroutineContext
import kotlin.coroutines.EmptyCoroutineContext

/**
 * Launches a coroutine as a task of [tasks], counted under [name] until it and its children have
 * completed. Cancelling the group cancels the coroutine; if [block] has not begun, it never does,
 * unless [start] promises otherwise.
 *
 * A failure reaches the parent or the `CoroutineExceptionHandler` as usual. In a fail-fast group it
 * also cancels the other tasks and is what the waits throw. A `CancellationException` is no failure,
 * and that includes the one from `withTimeout`.
 *
 * @throws RejectedExecutionException after shutdown
 */
public fun CoroutineScope.launch(
    tasks: TaskGroup,
    name: String,
    context: CoroutineContext = EmptyCoroutineContext,
    start: CoroutineStart = CoroutineStart.DEFAULT,
    block: suspend CoroutineScope.() -> Unit,
): Job = tasks.admit(name, start, block) { body -> launch(context, start, body) }

/**
 * Starts a coroutine with a result as a task of [tasks]. It is counted, cancelled and heard to fail
 * as for [launch], whether or not anyone awaits the result.
 *
 * @throws RejectedExecutionException after shutdown
 */
public fun <T> CoroutineScope.async(
    tasks: TaskGroup,
    name: String,
    context: CoroutineContext = EmptyCoroutineContext,
    start: CoroutineStart = CoroutineStart.DEFAULT,
    block: suspend CoroutineScope.() -> T,
): Deferred<T> = tasks.admit(name, start, block) { body -> async(context, start, body) }

private inline fun <T, J : Job> TaskGroup.admit(
    name: String,
    start: CoroutineStart,
    noinline block: suspend CoroutineScope.() -> T,
    create: (suspend CoroutineScope.() -> T) -> J,
): J {
    val task = enter(name)
    val alwaysBegins = start != CoroutineStart.DEFAULT && start != CoroutineStart.LAZY
    // Taken by the body as it begins, or by a cancellation that comes first.
    val claimed = AtomicBoolean(alwaysBegins)
    val job = try {
        create {
            if (!alwaysBegins && (task.isCancelled || claimed.getAndSet(true))) {
                throw CancellationException("the task group was cancelled")
            }
            // The body may run, even to its end, before the builder returns the job.
            val self = coroutineContext.job
            task.onCancel { self.cancel() }
            try {
                block()
            } catch (e: Throwable) {
                // Completion waits for the children's clean-up; a stand-in task reports without delay.
                if (isFailFast) task.followUps().tryEnter(name)?.fail(e)
                throw e
            }
        }
    } catch (e: Throwable) {
        task.close()
        throw e
    }
    job.invokeOnCompletion { cause -> if (cause != null && isFailFast) task.fail(cause) else task.close() }
    task.onCancel {
        // Completion needs the dispatcher, which may have dropped the coroutine.
        if (!claimed.getAndSet(true)) task.use { job.cancel() }
    }
    return job
}
