package dev.waitgroup.manual

import dev.waitgroup.TaskGroup
import dev.waitgroup.coroutines.awaitShutdownRequest
import dev.waitgroup.coroutines.currentTaskGroup
import dev.waitgroup.coroutines.launch
import dev.waitgroup.coroutines.withTask
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.SupervisorJob
import kotlinx.coroutines.delay
import kotlinx.coroutines.future.await
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.withTimeoutOrNull
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test
import java.time.Duration
import java.util.concurrent.CopyOnWriteArrayList
import kotlin.time.Duration.Companion.seconds

/** The Kotlin of the manual's page on services. DocsTest holds the page to it. */
class ServicesKotlinSnippetsTest {
    private val log = CopyOnWriteArrayList<String>()
    private val tasks = TaskGroup.create()
    private val background = CoroutineScope(SupervisorJob() + Dispatchers.Default)

    @Test
    fun secondStepOfACoroutineIsAdmittedAndAwaited(): Unit = runBlocking {
        background.launch(tasks, "charge") {
            charge()
            background.launch(currentTaskGroup(), "receipt") { sendReceipt() }
        }

        assertDrainsCleanly("charged", "receipt")
    }

    @Test
    fun callersOwnWorkHasFollowUps(): Unit = runBlocking {
        tasks.withTask("request") {
            tasks.shutdown()
            background.launch(currentTaskGroup(), "receipt") { sendReceipt() }
        }

        assertDrainsCleanly("receipt")
    }

    @Test
    fun loopStopsAtOnce(): Unit = runBlocking {
        background.launch(tasks, "poll") {
            while (withTimeoutOrNull(30.seconds) { tasks.awaitShutdownRequest() } == null) {
                poll()
            }
        }

        assertDrainsCleanly()
    }

    private suspend fun assertDrainsCleanly(vararg done: String) {
        val report = tasks.drainAsync(Duration.ofSeconds(20), Duration.ofSeconds(5)).await()
        assertThat(report.isClean).isTrue()
        assertThat(log).containsExactly(*done)
    }

    /** Returns only once the drain has begun. */
    private suspend fun charge() {
        tasks.awaitShutdownRequest()
        log += "charged"
    }

    /** Takes long enough that a drain which did not wait for it would end first. */
    private suspend fun sendReceipt() {
        delay(20)
        log += "receipt"
    }

    private fun poll() {
        log += "polled"
    }
}
