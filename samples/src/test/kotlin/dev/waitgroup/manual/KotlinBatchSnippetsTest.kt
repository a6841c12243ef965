package dev.waitgroup.manual

import dev.waitgroup.TaskGroup
import dev.waitgroup.coroutines.drain
import dev.waitgroup.coroutines.firstSuccess
import dev.waitgroup.coroutines.launch
import dev.waitgroup.coroutines.mapConcurrent
import dev.waitgroup.coroutines.mapConcurrentUnordered
import dev.waitgroup.coroutines.taskScope
import kotlinx.coroutines.CoroutineExceptionHandler
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.SupervisorJob
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.asFlow
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.test.currentTime
import kotlinx.coroutines.test.runTest
import kotlinx.coroutines.withTimeout
import kotlinx.coroutines.withTimeoutOrNull
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test
import java.io.IOException
import java.util.concurrent.ConcurrentLinkedQueue
import kotlin.time.Duration.Companion.seconds

/** The Kotlin page's batches, scopes and background work. DocsTest holds the page to it. */
@OptIn(ExperimentalCoroutinesApi::class)
class KotlinBatchSnippetsTest {
    private val urls = listOf("second", "first")
    private val written = ConcurrentLinkedQueue<String>()

    @Test
    fun batches() = runTest {
        val replicas = listOf("dead", "second", "first")

        val pages = urls.mapConcurrent(32) { url -> fetch(url) }
        urls.asFlow().mapConcurrentUnordered(32) { url -> fetch(url) }.collect { page -> write(page) }
        val answer = replicas.firstSuccess(3) { replica -> fetch(replica) }

        assertThat(pages).containsExactly("<second>", "<first>")
        assertThat(written).containsExactly("<first>", "<second>")
        assertThat(answer).isEqualTo("<first>")
    }

    @Test
    fun carryingOn() = runTest {
        val urls = listOf("dead", "stuck", "first")

        val pages = urls.mapConcurrent(32) { url ->
            try {
                withTimeoutOrNull(5.seconds) { fetch(url) }
            } catch (failure: IOException) {
                null
            }
        }

        assertThat(pages).containsExactly(null, null, "<first>")
    }

    @Test
    fun `deadline belongs inside the task`() = runTest {
        val url = "stuck"

        taskScope { tasks ->
            launch { withTimeout(5.seconds) { launch(tasks, url) { fetch(url) } } } // lost in silence
        }
        val thrown = runCatching {
            taskScope { tasks ->
                launch(tasks, url) { withTimeout(5.seconds) { fetch(url) } } // fails the scope
            }
        }.exceptionOrNull()

        assertThat(thrown).hasMessage("task 'stuck' failed")
    }

    @Test
    fun `background scope outlives a failure`(): Unit = runBlocking {
        val errors = ConcurrentLinkedQueue<Throwable>()
        val logFailure = CoroutineExceptionHandler { _, failure -> errors += failure }

        val tasks = TaskGroup.create()
        val background = CoroutineScope(SupervisorJob() + Dispatchers.Default + logFailure)
        background.launch(tasks, "broken") { fetch("dead") }.join()

        background.launch(tasks, "audit") { write("signed up") }
        val report = tasks.drain(grace = 20.seconds, afterCancel = 5.seconds)

        assertThat(report.abandoned()).isEmpty()
        assertThat(written).containsExactly("signed up")
        assertThat(errors).hasSize(1)
    }

    @Test
    fun `drain cancels a task that outlasts its grace`() = runTest {
        val tasks = TaskGroup.create()
        launch(tasks, "export") { delay(600.seconds) }

        val report = tasks.drain(grace = 20.seconds, afterCancel = 5.seconds)

        assertThat(report.stragglers().map { it.name() }).containsExactly("export")
        assertThat(currentTime).isEqualTo(20_000)
    }

    private suspend fun fetch(url: String): String {
        if (url == "dead") throw IOException(url)
        if (url == "stuck") awaitCancellation()
        delay(url.length.seconds / 2)
        return "<$url>"
    }

    private fun write(page: String) {
        written += page
    }
}
