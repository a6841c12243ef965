package dev.waitgroup.coroutines

import dev.waitgroup.Registration
import dev.waitgroup.TaskFailedException
import dev.waitgroup.TaskGroup
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.asCoroutineDispatcher
import kotlinx.coroutines.asExecutor
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.AfterEach
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.assertThrows
import org.junit.jupiter.params.ParameterizedTest
import org.junit.jupiter.params.provider.CsvSource
import java.io.IOException
import java.util.concurrent.Executor

/** A coroutine that waited is dispatched with what the carriers captured at its launch. */
class CarrierTest {
    private val user = ThreadLocal<String?>()
    private val registrations = mutableListOf<Registration>()

    @AfterEach
    fun reset() {
        user.remove()
        registrations.forEach { it.cancel() }
    }

    @Test
    fun `dispatcher that copies the user finds each task's own`(): Unit = runBlocking {
        registrations += TaskGroup.carryContext(::asThisUser)
        val copying = Executor { Dispatchers.Default.asExecutor().execute(asThisUser(it)) }.asCoroutineDispatcher()
        val two = TaskGroup.create().limitedTo(2)
        val holders = List(2) { two.enter("holder") }
        val users = List(20) { "user $it" }
        val ranAs = users.map { name ->
            user.set(name)
            async(two, name, copying) { user.get() }
        }
        holders.forEach { it.close() }
        assertThat(ranAs.awaitAll()).isEqualTo(users)
    }

    @ParameterizedTest
    @CsvSource("DEFAULT,true", "DEFAULT,false", "ATOMIC,true", "UNDISPATCHED,true", "UNDISPATCHED,false")
    fun `carrier that throws fails the task`(start: CoroutineStart, atCapture: Boolean) {
        val broken = IOException("carrier")
        registrations += TaskGroup.carryContext { if (atCapture) throw broken else Runnable { throw broken } }
        var ran = false
        val thrown = assertThrows<TaskFailedException> {
            runBlocking {
                taskScope { tasks ->
                    val one = tasks.limitedTo(1)
                    one.enter("holder").use { launch(one, "waits", start = start) { ran = true } }
                }
            }
        }
        assertThat(thrown).hasRootCauseMessage("carrier")
        assertThat(ran).isFalse()
    }

    @Test
    fun `carrier that throws after the start stops the task and fails the scope`() {
        registrations += TaskGroup.carryContext { job ->
            Runnable {
                job.run()
                error("carrier")
            }
        }
        val thrown = assertThrows<TaskFailedException> {
            runBlocking {
                taskScope { tasks ->
                    val one = tasks.limitedTo(1)
                    one.enter("holder").use { launch(one, "waits", Dispatchers.Unconfined) { awaitCancellation() } }
                }
            }
        }
        assertThat(thrown).hasRootCauseMessage("carrier")
    }

    @ParameterizedTest
    @CsvSource("capture,false", "start,false", "restore,false", "capture,true", "start,true", "restore,true")
    fun `carrier that throws fails the parent of a task`(step: String, failFast: Boolean) {
        registrations += TaskGroup.carryContext { job ->
            check(step != "capture") { "carrier" }
            Runnable {
                if (step == "restore") job.run()
                error("carrier")
            }
        }
        val bodies = listOf<suspend CoroutineScope.(TaskGroup) -> Unit>(
            { launch(it, "waits") { awaitCancellation() } },
            { it.withTask("waits") { awaitCancellation() } },
        )
        for (body in bodies) {
            val heard = mutableListOf<TaskFailedException>()
            val one = (if (failFast) TaskGroup.failFast() else TaskGroup.create(heard::add)).limitedTo(1)
            val holder = one.enter("holder")
            val thrown = assertThrows<IllegalStateException> {
                runBlocking {
                    try {
                        launch(Dispatchers.Unconfined) { body(one) }
                    } finally {
                        holder.close()
                    }
                }
            }
            assertThat(thrown).hasMessage("carrier")
            assertThat(one.count()).isZero()
            if (step != "restore") assertThat(heard).isEmpty()
        }
    }

    @Test
    fun `handler hears of a carrier that throws a cancellation`() = runBlocking<Unit> {
        registrations += TaskGroup.carryContext { throw CancellationException("carrier") }
        val heard = mutableListOf<TaskFailedException>()
        val one = TaskGroup.create(heard::add).limitedTo(1)
        one.enter("holder").use { launch(one, "waits") {}.join() }
        assertThat(heard.single()).hasRootCauseMessage("carrier")
    }

    private fun asThisUser(job: Runnable): Runnable {
        val captured = user.get()
        return Runnable {
            val before = user.get()
            user.set(captured)
            try {
                job.run()
            } finally {
                user.set(before)
            }
        }
    }
}
