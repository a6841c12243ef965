package dev.waitgroup.coroutines.internal

import dev.waitgroup.TaskFailedException
import dev.waitgroup.TaskGroup

/** One call of `firstSuccess`: a batch that carries on until an item succeeds. */
internal class Race<T, R>(limit: Int, work: suspend (T) -> R) {
    private val batch = Batch(limit, work, carriesOn = true)
    private var winner: Batch<T, R>.Item? = null
    private var failure: TaskFailedException? = null

    suspend fun run(items: Iterable<T>): R {
        batch.run(items) { item ->
            val thrown = item.failure
            if (thrown != null) {
                if (winner == null) keep(item.name, thrown) else logUnlessAnswer(item.name, thrown)
            } else if (winner == null) {
                winner = item
                batch.dismiss()
            }
        }
        return (winner ?: throw failure ?: NoSuchElementException("there are no items")).result
    }

    /** Only a group can make the exception, and only a scope's takes a cancellation for a failure. */
    private fun keep(name: String, thrown: Throwable) {
        val first = failure
        if (first == null) {
            failure = SuspendingScope().tasks().apply { enter(name).fail(thrown) }.failure()
        } else if (first.suppressed.size < MAX_SUPPRESSED && thrown !== first.cause && thrown !in first.suppressed) {
            first.addSuppressed(thrown)
        }
    }

    /** A cancelled group tells its handler of everything but a plain answer. */
    private fun logUnlessAnswer(name: String, thrown: Throwable) {
        val stopped = TaskGroup.create { failure ->
            val logger = System.getLogger(TaskGroup::class.java.name)
            logger.log(System.Logger.Level.WARNING, "${failure.message} when it was no longer needed", failure.cause)
        }
        val loser = stopped.enter(name)
        stopped.cancel()
        loser.fail(thrown)
    }

    private companion object {
        /** As many as a group keeps. */
        const val MAX_SUPPRESSED = 16
    }
}
