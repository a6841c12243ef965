package dev.waitgroup.manual

import dev.waitgroup.TaskGroup
import dev.waitgroup.WaitGroup
import dev.waitgroup.coroutines.asJob
import dev.waitgroup.coroutines.async
import dev.waitgroup.coroutines.await
import dev.waitgroup.coroutines.launch
import dev.waitgroup.coroutines.taskScope
import dev.waitgroup.coroutines.track
import dev.waitgroup.coroutines.trackedBy
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.flow.collect
import kotlinx.coroutines.flow.flowOf
import kotlinx.coroutines.flow.launchIn
import kotlinx.coroutines.flow.map
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.selects.select
import kotlinx.coroutines.withTimeout
import kotlinx.coroutines.yield
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test
import kotlin.time.Duration.Companion.seconds

/** The manual's Kotlin. DocsTest holds the pages to it. */
class KotlinSnippetsTest {
    private val uploaded = mutableListOf<String>()
    private val group = WaitGroup()

    @Test
    fun coroutines(): Unit = runBlocking {
        launch(group) { upload("c") }
        group.await() // A coroutine suspends.

        assertThat(uploaded).containsExactly("c")
    }

    @Test
    fun counting(): Unit = runBlocking {
        launch(group) { upload("a") }
        val size = async(group) { upload("b") }
        group.track(launch { upload("c") })
        flowOf("d").map(::upload).trackedBy(group).collect()
        val finished = group.await(30.seconds)

        assertThat(finished).isTrue()
        assertThat(size.await()).isOne()
        assertThat(uploaded).containsExactlyInAnyOrder("a", "b", "c", "d")
    }

    @Test
    fun selecting(): Unit = runBlocking {
        val errors = Channel<String>(1).apply { send("disk full") }
        group.add(1)

        val zero = group.asJob()
        val outcome = try {
            select {
                zero.onJoin { "finished" }
                errors.onReceive { "failed: $it" }
            }
        } finally {
            zero.cancel()
        }

        assertThat(outcome).isEqualTo("failed: disk full")
    }

    @Test
    fun tasks(): Unit = runBlocking {
        val tasks = TaskGroup.create()

        launch(tasks, "upload c") { upload("c") }
        tasks.await()

        assertThat(uploaded).containsExactly("c")
    }

    @Test
    fun scope(): Unit = runBlocking {
        val files = listOf("a", "bb")

        val sizes = withTimeout(30.seconds) {
            taskScope { tasks ->
                val limited = tasks.limitedTo(32)
                files.map { file -> async(limited, file) { upload(file) } }.awaitAll()
            }
        }

        assertThat(sizes).containsExactly(1, 2)
    }

    @Test
    fun `flow that is launched counts only once it starts, unless its job is tracked`(): Unit = runBlocking {
        flowOf("late").map(::upload).trackedBy(group).launchIn(this)
        group.await()
        assertThat(uploaded).isEmpty()

        group.track(flowOf("a", "b").map(::upload).launchIn(this))
        group.await()

        assertThat(uploaded).contains("a", "b")
    }

    private suspend fun upload(file: String): Int {
        yield()
        uploaded += file
        return file.length
    }
}
