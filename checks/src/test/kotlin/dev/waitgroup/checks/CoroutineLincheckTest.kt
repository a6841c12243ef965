package dev.waitgroup.checks

import dev.waitgroup.EndedTask.Outcome
import dev.waitgroup.Task
import dev.waitgroup.TaskGroup
import dev.waitgroup.coroutines.launch
import dev.waitgroup.coroutines.withTask
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Job
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.isActive
import kotlinx.coroutines.launch
import org.jetbrains.lincheck.datastructures.forClasses
import org.junit.jupiter.api.Tag
import org.junit.jupiter.api.Test
import java.util.concurrent.RejectedExecutionException

/** A coroutine's launch, turn and beginning against one another and against cancellation. */
class CoroutineLincheckTest {
    @Test
    @Tag("model")
    fun `a body runs only while it counts, and hears of a cancellation`() = Races.check(
        Subject::class.java,
        """
        begin-against-stop: endless; launch | dispatch | cancelGroup
        undispatched-against-stop: endless; undispatched | launch | cancelGroup
        wait-against-turn: limit; lazy; launch; startJob | dispatch | freeSlot
        turn-against-cancel: endless; limit; launch; dispatch | freeSlot | cancelJob; dispatch

        launch-against-stop: endless | launch | cancelGroup
        lazy-against-stop: endless; lazy | launch | cancelGroup
        launch-against-turn: limit | launch | freeSlot
        atomic-against-turn: limit; atomic | launch | freeSlot
        dispatch-against-turn: limit; atomic; launch | dispatch | freeSlot
        wait-against-stop: endless; limit | launch | cancelGroup
        turn-against-stop: endless; limit; launch; dispatch | freeSlot | cancelGroup
        with-task-against-stop: endless; callWithTask | dispatch | cancelGroup
        """,
        forClasses(Line::class).methods("dispatch", "next").treatAsAtomic(),
        forClasses { it.startsWith("kotlinx.coroutines.") }.methods { it in JOB_STEPS }.treatAsAtomic(),
        forClasses { it.startsWith("kotlin") }.methods { it in LOOK_UPS }.ignore(),
    )

    class Subject : RaceSubject() {
        private val tasks = TaskGroup.failFast()
        private val line = Line()
        private val scope = CoroutineScope(line)
        private var view = tasks
        private var blocker: Task? = null
        private var start = CoroutineStart.DEFAULT
        private var endless = false
        private var job: Job? = null
        private var outcome: Outcome? = null
        private var begun = false
        private var groupCancelled = false
        private var jobCancelled = false

        init {
            tasks.onTaskEnd { ended ->
                if (ended.name() == "task") {
                    expect(outcome == null, "a task ends once")
                    outcome = ended.outcome()
                }
            }
        }

        fun endless() {
            endless = true
        }

        fun undispatched() {
            start = CoroutineStart.UNDISPATCHED
        }

        @Suppress("OPT_IN_USAGE")
        fun atomic() {
            start = CoroutineStart.ATOMIC
        }

        fun lazy() {
            start = CoroutineStart.LAZY
        }

        fun limit() {
            view = tasks.limitedTo(1)
            blocker = view.enter("blocker")
        }

        fun freeSlot() = blocker.also { blocker = null }!!.close()

        fun launch() = unlessRefused { job = scope.launch(view, "task", start = start) { body() } }

        fun callWithTask() {
            job = scope.launch { unlessRefused { view.withTask("task") { body() } } }
        }

        fun startJob() {
            job!!.start()
        }

        fun dispatch() {
            line.runAll()
        }

        fun cancelJob() {
            jobCancelled = true
            job!!.cancel()
        }

        fun cancelGroup() {
            tasks.cancel()
            groupCancelled = true
        }

        private suspend fun CoroutineScope.body() {
            begun = true
            expect(outcome == null, "a body begins counted")
            expect(blocker == null, "a body waits for its turn")
            expect(!groupCancelled || !isActive, "a body is cancelled once cancel() has returned")
            try {
                if (endless) awaitCancellation()
            } finally {
                expect(outcome == null, "a body counts to its end")
            }
        }

        private inline fun unlessRefused(step: () -> Unit) = try {
            step()
        } catch (refusal: RejectedExecutionException) {
            expect(tasks.isCancelled, "only a cancelled group refuses")
        }

        override fun expectAtTheEnd() {
            val promised = start != CoroutineStart.DEFAULT && start != CoroutineStart.LAZY
            blocker?.close()
            expect(
                begun || promised || !groupCancelled || tasks.count() == 0,
                "a dropped body needs no dispatcher to end",
            )
            dispatch()
            expect(tasks.count() == 0, "the count drops")
            expect(job?.isCompleted != false, "the job completes")
            if (outcome == Outcome.REFUSED) return expect(!begun, "a refused body never begins")
            expect(outcome == if (endless) Outcome.CANCELLED else Outcome.SUCCEEDED, "the outcome is true")
            expect(begun || (!promised && (groupCancelled || jobCancelled)), "a body begins unless it may be dropped")
            expect(groupCancelled || (view.tryEnter("a") != null && view.tryEnter("b") == null), "one slot is left")
        }
    }

    private companion object {
        /** Steps of kotlinx.coroutines that never run a body. */
        val JOB_STEPS = setOf(
            "cancel",
            "invokeOnCompletion",
            "initParentJob",
            "isActive",
            "isCancelled",
            "initCancellability",
            "getResult",
            "tryMakeCompleting",
        )
        val LOOK_UPS = setOf("newCoroutineContext", "plus", "fold", "minusKey", "getJob")
    }
}
