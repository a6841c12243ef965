package dev.waitgroup.checks

import dev.waitgroup.EndedTask.Outcome
import dev.waitgroup.EndedTask.Outcome.CANCELLED
import dev.waitgroup.EndedTask.Outcome.FAILED
import dev.waitgroup.EndedTask.Outcome.SUCCEEDED
import dev.waitgroup.ScopeDriver
import dev.waitgroup.TaskFailedException
import dev.waitgroup.TaskGroup
import dev.waitgroup.checks.Heard.CHANNEL
import dev.waitgroup.checks.Heard.HANDLER
import dev.waitgroup.checks.Heard.LOG
import dev.waitgroup.checks.Heard.WAIT
import dev.waitgroup.checks.Heard.WARNING
import dev.waitgroup.coroutines.currentTaskGroup
import kotlinx.coroutines.cancel
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.runBlocking
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.AfterEach
import org.junit.jupiter.params.ParameterizedTest
import org.junit.jupiter.params.provider.Arguments
import org.junit.jupiter.params.provider.MethodSource
import java.io.Closeable
import java.io.IOException
import java.io.InterruptedIOException
import java.util.concurrent.CancellationException
import java.util.logging.Level
import java.util.logging.Logger

/** Who can hear that something went wrong. CHANNEL is the task's own future, job or subscriber. */
enum class Heard { CHANNEL, HANDLER, LOG, WARNING, WAIT }

/** Every world, ending and kind of group: the outcome, and who hears of it. */
class EndingsTableTest {
    enum class Kind { SERVICE, FAIL_FAST, SCOPE }

    enum class Ending { RETURNS, THROWS, ASKED_BY_GROUP, ASKED_BY_HANDLE, UNASKED, FAILED_CLEAN_UP, NEVER_STARTED }

    private val heard = mutableListOf<Heard>()
    private val logger = Logger.getLogger("dev.waitgroup.TaskGroup")

    /** The table. A world with no channel of its own has no CHANNEL. */
    private fun expected(world: World, ending: Ending, kind: Kind): Pair<Outcome, Set<Heard>> {
        val failure = when {
            kind != Kind.SERVICE -> setOf(CHANNEL, WAIT)
            world.failsItsUsualWay -> setOf(CHANNEL)
            else -> setOf(CHANNEL, HANDLER)
        }
        val lostScope = if (kind == Kind.SCOPE) setOf(WAIT) else emptySet()
        return when (ending) {
            Ending.RETURNS -> SUCCEEDED to emptySet()
            Ending.THROWS -> FAILED to failure
            Ending.ASKED_BY_GROUP, Ending.NEVER_STARTED -> CANCELLED to lostScope + CHANNEL
            Ending.ASKED_BY_HANDLE -> CANCELLED to setOf(CHANNEL)
            Ending.UNASKED -> if (kind == Kind.SCOPE) FAILED to failure else CANCELLED to setOf(CHANNEL, WARNING)
            Ending.FAILED_CLEAN_UP -> CANCELLED to lostScope + CHANNEL + if (kind == Kind.SERVICE) HANDLER else LOG
        }
    }

    @ParameterizedTest
    @MethodSource("cells")
    fun `task ends as the table says`(world: World, ending: Ending, kind: Kind) {
        logger.setFilter { !heard.add(if (it.level == Level.WARNING) WARNING else LOG) }
        val scope = object : ScopeDriver() {
            override fun stopBody() = Unit
        }
        val tasks = when (kind) {
            Kind.SERVICE -> TaskGroup.create { heard += HANDLER }
            Kind.FAIL_FAST -> TaskGroup.failFast()
            Kind.SCOPE -> scope.tasks()
        }
        val outcomes = mutableListOf<Outcome>()
        val one = tasks.limitedTo(1)
        val holder = if (ending == Ending.NEVER_STARTED) one.enter("holder") else null
        tasks.onTaskEnd { if (it.name() == "task") outcomes += it.outcome() }

        var began = false
        val channel = world.start(one, "task") { cancelSelf ->
            began = true
            if (ending == Ending.ASKED_BY_HANDLE) {
                cancelSelf()
            } else if (ending in askedByGroup) {
                tasks.cancel()
            }
            end(ending)
        }
        holder?.use { tasks.cancel() }

        assertThat(tasks.count()).isZero()
        assertThat(began).isEqualTo(holder == null)
        if (channel?.isCompletedExceptionally == true) heard += CHANNEL
        if (kind == Kind.SCOPE) scope.whenEnded { if (it != null) heard += WAIT }
        if (kind != Kind.SCOPE && tasks.toCompletableFuture().isCompletedExceptionally) heard += WAIT
        val (outcome, hearers) = expected(world, ending, kind)
        assertThat(outcomes).containsExactly(outcome)
        assertThat(heard).containsExactlyInAnyOrderElementsOf(if (channel == null) hearers - CHANNEL else hearers)
        assertThat(Thread.interrupted()).isFalse()
    }

    /** Nobody holds an item's job, so an item that cancels its own was asked by nobody. */
    @ParameterizedTest
    @MethodSource("batchCells")
    fun `item of a Kotlin batch ends as a task of a scope does`(batch: SuspendingBatch, ending: Ending) {
        logger.setFilter { !heard.add(if (it.level == Level.WARNING) WARNING else LOG) }
        val thrown = runCatching {
            runBlocking {
                batch.run {
                    if (ending == Ending.ASKED_BY_HANDLE) currentCoroutineContext().cancel()
                    if (ending in askedByGroup) currentTaskGroup().cancel()
                    end(ending)
                }
            }
        }.exceptionOrNull()

        val outcome = when (thrown) {
            null -> SUCCEEDED
            is TaskFailedException -> FAILED
            is CancellationException -> CANCELLED
            else -> throw thrown
        }
        val (expected, hearers) =
            expected(World.COROUTINE, if (ending == Ending.ASKED_BY_HANDLE) Ending.UNASKED else ending, Kind.SCOPE)
        assertThat(outcome).isEqualTo(expected)
        assertThat(heard).containsExactlyElementsOf(hearers - CHANNEL - WAIT)
    }

    private fun end(ending: Ending) {
        when (ending) {
            Ending.RETURNS, Ending.NEVER_STARTED -> Unit

            Ending.THROWS -> throw IOException("boom")

            Ending.UNASKED -> throw CancellationException("someone else's")

            Ending.ASKED_BY_GROUP, Ending.ASKED_BY_HANDLE -> throw InterruptedIOException()

            Ending.FAILED_CLEAN_UP -> Closeable {
                throw IOException("close")
            }.use { throw InterruptedIOException() }
        }
    }

    @AfterEach
    fun restoreLog() {
        logger.filter = null
    }

    companion object {
        private val askedByGroup = setOf(Ending.ASKED_BY_GROUP, Ending.FAILED_CLEAN_UP)

        @JvmStatic
        fun batchCells() = SuspendingBatch.entries.flatMap { batch ->
            (Ending.entries - Ending.NEVER_STARTED).map { Arguments.of(batch, it) }
        }

        @JvmStatic
        fun cells() = World.entries.flatMap { world ->
            Ending.entries
                .filter { it != Ending.ASKED_BY_HANDLE || world.hasHandle }
                .filter { it != Ending.NEVER_STARTED || world != World.ENTER }
                .flatMap { ending -> Kind.entries.map { Arguments.of(world, ending, it) } }
        }
    }
}
