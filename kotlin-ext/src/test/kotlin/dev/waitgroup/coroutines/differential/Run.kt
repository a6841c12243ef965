package dev.waitgroup.coroutines.differential

import java.io.IOException
import java.util.concurrent.ConcurrentHashMap
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.atomic.AtomicInteger

open class Boom(message: String) : IOException(message)

/** Stack trace recovery copies no exception that has a field. With copies, plain coroutines drop later failures. */
class UncopiedBoom(val name: String) : Boom(name)

/**
 * What one run of a program did.
 *
 * @param clock null in real time
 */
class Run(val withLibrary: Boolean, val clock: (() -> Long)?) {
    /** The pauses that ran to their end, and when. */
    val finished = ConcurrentHashMap<Int, Long>()

    /** The failures that nothing in the program catches or copies. */
    val uncaught = ConcurrentLinkedQueue<Boom>()

    val running = AtomicInteger()
    val brokenRules = ConcurrentLinkedQueue<String>()

    /** A task or an item failed, so the manual lets a scope throw `TaskFailedException`. */
    @Volatile var lostATask = false

    /** Plain coroutines would have passed over such a failure, so the manual lets the outcome differ. */
    @Volatile var lostATaskQuietly = false

    var thrown: Throwable? = null
    var endedAt = 0L

    fun expect(holds: Boolean, rule: String) {
        if (!holds) brokenRules += rule
    }
}
