package dev.waitgroup.coroutines

import dev.waitgroup.TaskFailedException
import dev.waitgroup.TaskGroup
import dev.waitgroup.TaskScope
import dev.waitgroup.coroutines.internal.SuspendingScope
import kotlinx.coroutines.CoroutineScope

/**
 * Runs [block] as `coroutineScope` does, with a fresh fail-fast group for tasks of any world, by the
 * rules of [TaskScope]. It returns only if nothing was lost, and no thread blocks. A flow may emit
 * from [block].
 *
 * Cancelling the caller, as `withTimeout` does, cancels the group at once. The call still ends only
 * when every task has. If someone else cancels the group, the call throws `CancellationException`.
 * What [block] or one of its plain children throws cancels the tasks and passes through. As in
 * `coroutineScope`, a failure takes the place of a `CancellationException` that [block] throws, and a
 * plain child that ends with one, as after its own `withTimeout`, quietly cancels its own tasks.
 *
 * @throws TaskFailedException if a task failed, or met a cancellation that nobody asked for
 */
public suspend fun <T> taskScope(block: suspend CoroutineScope.(TaskGroup) -> T): T = SuspendingScope().run(block)
