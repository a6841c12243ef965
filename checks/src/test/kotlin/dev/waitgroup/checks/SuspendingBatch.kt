package dev.waitgroup.checks

import dev.waitgroup.coroutines.firstSuccess
import dev.waitgroup.coroutines.mapConcurrent
import dev.waitgroup.coroutines.mapConcurrentUnordered
import kotlinx.coroutines.flow.asFlow
import kotlinx.coroutines.flow.single

/** Each Kotlin batch, as a scope around one item. */
enum class SuspendingBatch {
    LIST,
    ORDERED_FLOW,
    UNORDERED_FLOW,
    FIRST_SUCCESS,
    ;

    suspend fun run(work: suspend () -> Unit) {
        val item = listOf(work)
        when (this) {
            LIST -> item.mapConcurrent(1) { it() }.single()
            ORDERED_FLOW -> item.asFlow().mapConcurrent(1) { it() }.single()
            UNORDERED_FLOW -> item.asFlow().mapConcurrentUnordered(1) { it() }.single()
            FIRST_SUCCESS -> item.firstSuccess(1) { it() }
        }
    }
}
