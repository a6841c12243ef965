package dev.waitgroup.coroutines

import dev.waitgroup.DrainReport
import dev.waitgroup.TaskGroup
import dev.waitgroup.coroutines.internal.CoroutineTimer
import dev.waitgroup.coroutines.internal.keepsRealTime
import kotlinx.coroutines.future.await
import kotlin.coroutines.coroutineContext
import kotlin.time.Duration
import kotlin.time.toJavaDuration
import kotlin.time.toKotlinDuration

/**
 * Shuts the group down and waits up to [grace] for its tasks. If some remain, it cancels them and
 * waits up to [afterCancel] more. It reports what happened, and throws no task's failure.
 *
 * Time is kept as `delay` keeps it, so it is virtual in `runTest`. On `Default`, `IO`, `Unconfined`,
 * the JDK's executors and in `runBlocking`, the drain ends on time whatever the tasks do. On other
 * dispatchers it is late if a task or a cancel action blocks the thread that keeps their time. The
 * call blocks no thread, and resumes on the caller's dispatcher.
 *
 * Cancelling the caller gives up the wait alone: the drain goes on.
 */
public suspend fun TaskGroup.drain(grace: Duration, afterCancel: Duration): DrainReport {
    val clock = coroutineContext
    val report = if (clock.keepsRealTime()) {
        // The tasks may hold every thread that keeps time for coroutines.
        drainAsync(grace.toJavaDuration(), afterCancel.toJavaDuration())
    } else {
        drainAsync(grace.toJavaDuration(), afterCancel.toJavaDuration()) { wait, action ->
            CoroutineTimer(wait.toKotlinDuration(), action).apply { start(clock) }
        }
    }
    // Awaiting cancels the future that it gives up.
    return report.copy().await()
}
