package dev.waitgroup.checks

import dev.waitgroup.WaitGroup
import dev.waitgroup.coroutines.await
import kotlinx.coroutines.CancellableContinuation
import kotlinx.coroutines.suspendCancellableCoroutine
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions
import org.jetbrains.lincheck.datastructures.Operation
import org.junit.jupiter.api.Test
import kotlin.coroutines.resume

/** The suspending wait, with cancellation before and after its resumption. */
class AwaitLincheckTest {
    private val group = WaitGroup(1)

    @Operation(promptCancellation = true)
    suspend fun await() = group.await()

    @Operation
    fun add() = group.add(1)

    @Operation
    fun done() = runCatching(group::done).isSuccess

    @Test
    fun `is linearizable`() {
        val deep = System.getProperty("stress").toBoolean()
        ModelCheckingOptions().sequentialSpecification(Specification::class.java)
            .threads(3).actorsPerThread(2).actorsBefore(0).actorsAfter(0)
            .iterations(if (deep) 50 else 8).invocationsPerIteration(if (deep) 1_000 else 100)
            .check(this::class)
    }

    class Specification {
        private var count = 1
        private val waiters = mutableListOf<CancellableContinuation<Unit>>()

        suspend fun await() {
            if (count > 0) suspendCancellableCoroutine<Unit> { waiters += it }
        }

        fun add() {
            count++
        }

        fun done(): Boolean {
            if (count == 0) return false
            if (--count == 0) waiters.toList().also { waiters.clear() }.forEach { it.resume(Unit) }
            return true
        }
    }
}
