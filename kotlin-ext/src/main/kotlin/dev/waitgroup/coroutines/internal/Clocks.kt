package dev.waitgroup.coroutines.internal

import kotlinx.coroutines.ExecutorCoroutineDispatcher
import kotlinx.coroutines.MainCoroutineDispatcher
import java.util.concurrent.ScheduledExecutorService
import java.util.concurrent.ScheduledThreadPoolExecutor
import kotlin.coroutines.ContinuationInterceptor
import kotlin.coroutines.CoroutineContext

/** True if `delay` is known to keep real time here. Any other clock may be a test's. */
internal fun CoroutineContext.keepsRealTime(): Boolean = when (val dispatcher = this[ContinuationInterceptor]) {
    null -> true

    is MainCoroutineDispatcher -> false

    is ExecutorCoroutineDispatcher -> dispatcher.executor.let {
        it !is ScheduledExecutorService || it is ScheduledThreadPoolExecutor || it.isFrom("java.")
    }

    // A view such as limitedParallelism has the clock of the dispatcher behind it.
    else -> dispatcher.isFrom("kotlinx.coroutines.") &&
        fold(true) { real, element -> real && !element.isFrom("kotlinx.coroutines.test.") }
}

private fun Any.isFrom(prefix: String) = javaClass.name.startsWith(prefix)
