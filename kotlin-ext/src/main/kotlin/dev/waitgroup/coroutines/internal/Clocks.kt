package dev.waitgroup.coroutines.internal

import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.ExecutorCoroutineDispatcher
import java.util.concurrent.ScheduledExecutorService
import java.util.concurrent.ScheduledThreadPoolExecutor
import kotlin.coroutines.ContinuationInterceptor
import kotlin.coroutines.CoroutineContext

private const val RUN_BLOCKING = "kotlinx.coroutines.BlockingEventLoop"

/** True if `delay` is known to keep real time here. Any other clock may be a test's, even behind a view. */
internal fun CoroutineContext.keepsRealTime(): Boolean = when (val dispatcher = this[ContinuationInterceptor]) {
    null, Dispatchers.Unconfined -> true

    is ExecutorCoroutineDispatcher -> dispatcher.executor.let {
        it !is ScheduledExecutorService || it is ScheduledThreadPoolExecutor || it.javaClass.name.startsWith("java.")
    }

    else -> dispatcher.javaClass.name == RUN_BLOCKING
}
