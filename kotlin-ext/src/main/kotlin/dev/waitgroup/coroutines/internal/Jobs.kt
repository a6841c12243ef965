package dev.waitgroup.coroutines.internal

import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CompletableJob
import kotlinx.coroutines.DelicateCoroutinesApi
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.Job
import kotlinx.coroutines.channels.ProducerScope
import kotlinx.coroutines.ensureActive
import java.util.concurrent.RejectedExecutionException

// Reads from jobs and their exceptions whether anybody asked a coroutine to stop.
//
// No stable API shows all of that. This file relies on the experimental Job.parent, on a producer
// being its own job, and on the words of two messages. EchoTest and UnaskedTest hold
// these on the oldest and the newest coroutines.

/** Chains of causes can be circular. */
private const val MAX_CAUSES = 16

/** Returns the cancellation that has reached this job or is on its way down to it, or null. */
internal fun Job.stopRequest(): CancellationException? =
    lineage().firstNotNullOfOrNull { it.cancellation() ?: it.lossOfCollector() }

/** Says whether this job or an ancestor is being cancelled for the very failure that [thrown] is. */
internal fun Job.isStoppingFor(thrown: Throwable): Boolean {
    // Stack trace recovery throws a copy, whose cause is the original.
    val original = thrown.cause?.takeIf { it.javaClass == thrown.javaClass && thrown.suppressed.isEmpty() }
    return lineage().mapNotNull { it.cancellation() }.flatMap { it.chain() }.any { it === thrown || it === original }
}

/**
 * Says whether this job has completed normally or has failed. Either cancels a new child, though
 * nobody asked. A coroutine that is still failing counts as being cancelled, since its failure has
 * yet to be thrown.
 */
internal fun Job.hasDied(): Boolean {
    if (isActive || !(isCompleted || this is CompletableJob)) return false
    return cancellation()?.chain()?.any { it !is CancellationException } ?: true
}

/** True of the cancellation of a coroutine that its dispatcher refused, or whose parent had just completed. */
internal fun Throwable.isAccidental(): Boolean = chain().filterIsInstance<CancellationException>().any {
    val message = it.message.orEmpty()
    message.startsWith("Parent job is Complet") ||
        (message == "The task was rejected" && it.cause is RejectedExecutionException)
}

@OptIn(ExperimentalCoroutinesApi::class)
private fun Job.lineage() = generateSequence(this) { it.parent }

private fun Throwable.chain() = generateSequence(this) { it.cause }.take(MAX_CAUSES)

internal fun Job.cancellation(): CancellationException? =
    if (isCancelled) runCatching { ensureActive() }.exceptionOrNull() as? CancellationException else null

/** A collector that leaves cancels the channel first, and only then the producer. */
@OptIn(DelicateCoroutinesApi::class)
private fun Job.lossOfCollector(): CancellationException? {
    @Suppress("UNCHECKED_CAST")
    val producer = this as? ProducerScope<Any?> ?: return null
    if (!producer.isClosedForSend) return null
    // A closed channel takes nothing, and says why. The producer of `flux { }` throws, but is cancelled by then.
    val refusal = runCatching { producer.trySend(null).exceptionOrNull() }.getOrElse { cancellation() }
    return refusal as? CancellationException
}
