package dev.waitgroup.coroutines

import org.junit.jupiter.api.extension.AfterEachCallback
import org.junit.jupiter.api.extension.BeforeEachCallback
import org.junit.jupiter.api.extension.ExtensionContext
import java.util.Collections
import java.util.IdentityHashMap
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.logging.LogRecord
import java.util.logging.Logger

/** Takes what the library logs during a test. */
class Log :
    BeforeEachCallback,
    AfterEachCallback {
    private val logger = Logger.getLogger("dev.waitgroup.TaskGroup")
    val records = ConcurrentLinkedQueue<LogRecord>()

    override fun beforeEach(context: ExtensionContext) = logger.setFilter { !records.add(it) }

    override fun afterEach(context: ExtensionContext) = logger.setFilter(null)

    /** The message at the root of each logged exception. */
    fun roots() = records.map { it.thrown.root().message }
}

fun Throwable.root(): Throwable = generateSequence(this) { it.cause }.last()

/** This exception and all that a stack trace of it would show. */
fun Throwable.everything(): Set<Throwable> {
    val seen = Collections.newSetFromMap(IdentityHashMap<Throwable, Boolean>())
    val open = ArrayDeque(listOf(this))
    while (open.isNotEmpty()) {
        val next = open.removeFirst()
        if (seen.add(next)) open += listOfNotNull(next.cause) + next.suppressed
    }
    return seen
}

inline fun thrownBy(block: () -> Any?): Throwable = checkNotNull(runCatching(block).exceptionOrNull()) { "it returned" }
