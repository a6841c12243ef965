package dev.waitgroup.coroutines.differential

import dev.waitgroup.TaskFailedException
import dev.waitgroup.coroutines.Log
import dev.waitgroup.coroutines.everything
import kotlinx.coroutines.CoroutineDispatcher
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.TimeoutCancellationException
import kotlinx.coroutines.delay
import kotlinx.coroutines.future.asCompletableFuture
import kotlinx.coroutines.launch
import kotlinx.coroutines.test.StandardTestDispatcher
import kotlinx.coroutines.test.TestCoroutineScheduler
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Tag
import org.junit.jupiter.api.extension.RegisterExtension
import org.junit.jupiter.params.ParameterizedTest
import org.junit.jupiter.params.provider.EnumSource
import java.util.concurrent.CancellationException
import java.util.concurrent.TimeUnit

/**
 * Runs random programs with the library and with plain coroutines. They may differ only as the
 * manual's table of a scope's exceptions says. `-Dseed=n` runs one program.
 */
@Tag("newest")
@OptIn(ExperimentalCoroutinesApi::class)
class ScopeDifferentialTest {
    enum class Threads { VIRTUAL_TIME, UNCONFINED, DEFAULT }

    @RegisterExtension
    private val log = Log()

    @ParameterizedTest
    @EnumSource
    fun `scopes and batches end as plain coroutines would`(threads: Threads) {
        val count = if (System.getProperty("stress").toBoolean()) 20_000 else 80
        val seeds = Integer.getInteger("seed")?.let { it..it } ?: 1..count
        val compared = seeds.count { seed ->
            val fate = Fate.entries[seed % Fate.entries.size]
            val program = Programs(seed).step(fate, depth = 2 + seed % 5)
            try {
                compare(
                    run(program, fate, threads, withLibrary = false),
                    run(program, fate, threads, withLibrary = true),
                )
            } catch (broken: Throwable) {
                throw AssertionError("seed $seed, which $fate: $program", broken)
            }
        }
        assertThat(compared).isGreaterThanOrEqualTo(seeds.count() / 2)
    }

    /** Returns false if the manual lets the two end differently. */
    private fun compare(plain: Run, ours: Run): Boolean {
        if (ours.lostATaskQuietly) return false
        assertThat(kindOf(ours.thrown)).`as` { "${ours.thrown?.stackTraceToString()}" }.isEqualTo(kindOf(plain.thrown))
        if (ours.lostATask) return true
        assertThat(ours.thrown is TaskFailedException).`as` { "${ours.thrown?.stackTraceToString()}" }.isFalse()
        if (ours.clock != null) {
            if (plain.thrown is Boom) assertThat(ours.thrown).hasMessage(plain.thrown?.message)
            assertThat(ours.finished).isEqualTo(plain.finished)
            assertThat(ours.endedAt).isEqualTo(plain.endedAt)
        }
        return true
    }

    private fun kindOf(thrown: Throwable?): String = when (thrown) {
        null -> "returned"
        is Boom, is TaskFailedException -> "failed"
        is TimeoutCancellationException -> "timed out"
        is CancellationException -> "cancelled"
        else -> "threw $thrown"
    }

    private fun run(program: Step, fate: Fate, threads: Threads, withLibrary: Boolean): Run {
        val scheduler = TestCoroutineScheduler()
        val dispatcher: CoroutineDispatcher = when (threads) {
            Threads.VIRTUAL_TIME -> StandardTestDispatcher(scheduler)
            Threads.UNCONFINED -> Dispatchers.Unconfined
            Threads.DEFAULT -> Dispatchers.Default
        }
        val run = Run(withLibrary, clock = { scheduler.currentTime }.takeIf { threads == Threads.VIRTUAL_TIME })
        log.records.clear()
        val caller = CoroutineScope(dispatcher).launch(start = CoroutineStart.UNDISPATCHED) {
            run.thrown = runCatching { Place(run, null).scope(program.code) }.exceptionOrNull()
            run.endedAt = scheduler.currentTime
            run.expect(run.running.get() == 0, "nothing runs on")
        }
        if (fate == Fate.HANGS) {
            CoroutineScope(dispatcher).launch {
                delay(if (run.clock == null) 1 else 3_000_000_000)
                caller.cancel()
            }
        }
        scheduler.advanceUntilIdle()
        caller.asCompletableFuture().handle { _, _ -> }.get(1, TimeUnit.MINUTES)

        assertThat(run.brokenRules).isEmpty()
        val told = (log.records.map { it.thrown } + listOfNotNull(run.thrown)).flatMap { it.everything() }
        assertThat(run.uncaught - told.toSet()).`as`("failures that nobody hears of").isEmpty()
        return run
    }
}
