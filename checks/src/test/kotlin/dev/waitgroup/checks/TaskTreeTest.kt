package dev.waitgroup.checks

import dev.waitgroup.TaskGroup
import dev.waitgroup.TaskScope
import dev.waitgroup.coroutines.currentTaskGroup
import dev.waitgroup.coroutines.taskScope
import dev.waitgroup.reactor.TaskGroups
import kotlinx.coroutines.runBlocking
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.AfterEach
import org.junit.jupiter.api.BeforeEach
import org.junit.jupiter.params.ParameterizedTest
import org.junit.jupiter.params.provider.EnumSource
import reactor.core.publisher.Hooks
import reactor.core.publisher.Mono
import java.io.IOException
import java.util.concurrent.CancellationException
import java.util.concurrent.Executors
import java.util.concurrent.atomic.AtomicBoolean
import java.util.concurrent.atomic.AtomicInteger
import java.util.logging.Logger
import kotlin.random.Random

/** Random trees of tasks in every world, with random failures and cancels, in each kind of scope. */
class TaskTreeTest {
    enum class Scope { BLOCKING, SUSPENDING, MONO, SUSPENDING_BATCH }

    private val pool = Executors.newFixedThreadPool(4)
    private val logger = Logger.getLogger("dev.waitgroup.TaskGroup")

    @BeforeEach
    fun hush() {
        logger.setFilter { false }
        Hooks.onErrorDropped {}
    }

    @AfterEach
    fun restore() {
        pool.shutdownNow()
        logger.filter = null
        Hooks.resetOnErrorDropped()
    }

    @ParameterizedTest
    @EnumSource
    fun `scope returns only if nothing was lost, and never ends with a task running`(scope: Scope) {
        val seeds = if (System.getProperty("stress").toBoolean()) 20_000 else 300
        val returned = (1..seeds).count { seed ->
            val tree = Tree()
            val result = runCatching {
                when (scope) {
                    Scope.BLOCKING -> TaskScope.run { tree.plant(it, seed) }

                    Scope.SUSPENDING -> runBlocking { taskScope { tree.plant(it, seed) } }

                    Scope.MONO -> TaskGroups.scope { Mono.fromCallable { tree.plant(it, seed) } }.block()

                    Scope.SUSPENDING_BATCH -> runBlocking {
                        SuspendingBatch.entries[seed % SuspendingBatch.entries.size].run {
                            tree.plant(currentTaskGroup(), seed)
                        }
                    }
                }
            }
            assertThat(tree.inside).`as`("running after seed $seed").hasValue(0)
            assertThat(tree.tasks.count()).`as`("counted after seed $seed").isZero()
            assertThat(tree.overLimit).`as`("over the limit in seed $seed").isFalse()
            assertThat(result.isFailure).`as`("seed $seed: $result").isEqualTo(tree.lost.get())
            if (result.isSuccess) assertThat(tree.owed).`as`("unfinished in seed $seed").hasValue(0)
            result.isSuccess
        }
        assertThat(returned).isBetween(seeds / 5, seeds * 4 / 5)
    }

    private inner class Tree {
        lateinit var tasks: TaskGroup
        private lateinit var limited: TaskGroup
        private val insideLimit = AtomicInteger()
        val inside = AtomicInteger()
        val owed = AtomicInteger()
        val lost = AtomicBoolean()
        val overLimit = AtomicBoolean()

        fun plant(group: TaskGroup, seed: Int) {
            tasks = group
            limited = group.limitedTo(2)
            val random = Random(seed)
            repeat(3) { grow(random.nextInt(), 3) }
        }

        private fun grow(seed: Int, depth: Int) {
            val random = Random(seed)
            val world = World.entries.random(random)
            val underLimit = world != World.ENTER && random.nextBoolean()
            owed.incrementAndGet()
            world.start(if (underLimit) limited else tasks, "$world $seed", pool) { cancelSelf ->
                inside.incrementAndGet()
                if (underLimit && insideLimit.incrementAndGet() > 2) overLimit.set(true)
                try {
                    if (depth > 0) repeat(random.nextInt(3)) { grow(random.nextInt(), depth - 1) }
                    meetFate(random.nextInt(50), cancelSelf)
                    owed.decrementAndGet()
                } finally {
                    if (underLimit) insideLimit.decrementAndGet()
                    inside.decrementAndGet()
                }
            }
        }

        private fun meetFate(fate: Int, cancelSelf: () -> Unit) {
            if (fate < 3) lost.set(true)
            when (fate) {
                0 -> throw IOException("boom")
                1 -> throw CancellationException("someone else's")
                2 -> tasks.cancel()
                in 3..8 -> cancelSelf()
            }
        }
    }
}
