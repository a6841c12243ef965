package dev.waitgroup.checks

import dev.waitgroup.EndedTask.Outcome
import dev.waitgroup.TaskGroup
import dev.waitgroup.coroutines.async
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CompletableJob
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Deferred
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.Job
import kotlinx.coroutines.SupervisorJob
import kotlinx.coroutines.job
import org.jetbrains.lincheck.datastructures.forClasses
import org.junit.jupiter.api.Tag
import org.junit.jupiter.api.Test
import java.io.IOException
import java.util.concurrent.RejectedExecutionException

/** The end of an `async` against its awaiter and against cancellation. */
class AsyncLincheckTest {
    @Test
    @Tag("model")
    fun `an awaiter finds room under the bound, and the group agrees with its result`() = Races.check(
        Subject::class.java,
        """
        return-against-awaiter: async | dispatch | look

        throw-against-awaiter: throwing; async | dispatch | look
        child-against-awaiter: withChild; async; dispatch | endChild | look
        cancel-against-awaiter: async; cancelJob | dispatch | look
        lazy-against-awaiter: lazy; async | cancelJob | look
        stop-against-awaiter: lazy; async | cancelGroup | look
        return-against-stop: async | dispatch | cancelGroup
        throw-against-stop: throwing; async | dispatch | cancelGroup
        child-against-return: withChild; async | dispatch | endChild
        """,
        forClasses(Line::class).methods("dispatch", "next").treatAsAtomic(),
        forClasses { it.startsWith("kotlin") }.methods { it in LOOK_UPS }.ignore(),
    )

    @OptIn(ExperimentalCoroutinesApi::class)
    class Subject : RaceSubject() {
        private val tasks = TaskGroup.failFast()
        private val line = Line()
        private val scope = CoroutineScope(line + SupervisorJob())

        /** Another group's, so that it outlives a failure of the task's own. */
        private val bounded = TaskGroup.create().limitedTo(1, 0)
        private var start = CoroutineStart.DEFAULT
        private var throwing = false
        private var withChild = false
        private var child: CompletableJob? = null
        private var returned = false
        private var threw = false
        private var outcome: Outcome? = null
        private lateinit var task: Deferred<Int>

        init {
            tasks.onTaskEnd { outcome = it.outcome() }
        }

        fun throwing() {
            throwing = true
        }

        fun withChild() {
            withChild = true
        }

        fun lazy() {
            start = CoroutineStart.LAZY
        }

        fun async() {
            task = scope.async(tasks.limitedBy(bounded), "task", start = start) {
                if (withChild) child = Job(coroutineContext.job)
                threw = throwing
                if (throwing) throw IOException()
                returned = true
                42
            }
        }

        fun dispatch() {
            line.runAll()
        }

        fun endChild() {
            child?.complete()
        }

        fun cancelJob() = task.cancel()

        fun cancelGroup() = tasks.cancel()

        /** What the fast path of `await` sees. */
        fun look() {
            if (!task.isCompleted) return
            expect(!threw || tasks.failure() != null, "a failure is recorded before its awaiter hears of it")
            try {
                scope.async(bounded, "next") {}
            } catch (refusal: RejectedExecutionException) {
                expect(false, "a task that has completed has left room")
            }
        }

        override fun expectAtTheEnd() {
            dispatch()
            endChild()
            expect(task.isCompleted && tasks.count() + bounded.count() == 0, "the task ends")
            when (task.getCompletionExceptionOrNull()) {
                null -> expect(returned && task.getCompleted() == 42 && outcome != Outcome.FAILED, "a result is true")
                is CancellationException -> expect(!threw && outcome == Outcome.CANCELLED, "a cancellation is true")
                else -> expect(outcome == Outcome.FAILED && tasks.failure() != null, "a failure is true")
            }
        }
    }

    private companion object {
        val LOOK_UPS = setOf("newCoroutineContext", "plus", "fold", "minusKey", "getJob")
    }
}
