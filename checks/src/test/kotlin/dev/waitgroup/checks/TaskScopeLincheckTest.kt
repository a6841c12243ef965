package dev.waitgroup.checks

import dev.waitgroup.Task
import dev.waitgroup.TaskFailedException
import dev.waitgroup.TaskGroup
import dev.waitgroup.coroutines.async
import dev.waitgroup.coroutines.launch
import dev.waitgroup.coroutines.mapConcurrent
import dev.waitgroup.coroutines.taskScope
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Job
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.launch
import kotlinx.coroutines.withContext
import kotlinx.coroutines.yield
import org.jetbrains.lincheck.datastructures.forClasses
import org.junit.jupiter.api.Tag
import org.junit.jupiter.api.Test
import java.util.concurrent.RejectedExecutionException

/** The body of a `taskScope` on one thread, against its children, its tasks and its caller on another. */
class TaskScopeLincheckTest {
    @Test
    @Tag("model")
    fun `a scope throws the first failure, and returns only after all its work`() = Races.check(
        Subject::class.java,
        """
        end-against-new-task: childStartsTask | runBody | runOthers

        child-against-echo: childFailsBesideAnswer | runBody | runOthers
        end-against-new-child: foreignTask | runBody | handOverToChild
        child-against-await: childFailsBesideAwait | runBody | runOthers
        task-against-await: taskFails | runBody | runOthers
        end-against-caller: oneTask | runBody | runOthers | cancelCaller
        end-against-group: oneTask; runOthers | runBody | cancelGroup
        items-against-end: batch | runBody | runOthers; runBody
        """,
        forClasses(Line::class).methods("dispatch", "next").treatAsAtomic(),
        forClasses { it.startsWith("kotlinx.coroutines.") }.methods { it in JOB_STEPS }.treatAsAtomic(),
        forClasses { it.startsWith("kotlinx.coroutines.internal.LockFreeLinkedList") }.allMethods().treatAsAtomic(),
        forClasses { it.startsWith("dev.waitgroup.internal.counting.") }.allMethods().treatAsAtomic(),
        // Lincheck gives an object another identity hash inside an atomic step, and the verdict
        // reads an identity set that such a step has filled.
        forClasses { it.startsWith("dev.waitgroup.") }.methods("verdict", "spreadCancellation").treatAsAtomic(),
        forClasses { it.startsWith("kotlin") }.methods { it in LOOK_UPS }.ignore(),
    )

    class Subject : RaceSubject() {
        private val bodyLine = Line()
        private val otherLine = Line()
        private val boom = Boom()
        private lateinit var caller: Job
        private lateinit var scope: CoroutineScope
        private lateinit var tasks: TaskGroup
        private var foreign: Task? = null
        private var result: Result<Any?>? = null
        private var owed = 0
        private var stopped = false
        private var isRight: (Throwable?) -> Boolean = { it == null }

        /** It has a field, so stack trace recovery leaves it alone. */
        class Boom(val marker: Int = 0) : Exception()

        /** The body throws an exception of its own as soon as its job shows the child's failure. */
        fun childFailsBesideAnswer() {
            isRight = { it === boom }
            open {
                launch(otherLine) { throw boom }
                runCatching { yield() }.onFailure { throw Boom() }
            }
        }

        fun childFailsBesideAwait() {
            isRight = { it === boom }
            open {
                val task = async(tasks, "task") { awaitCancellation() }
                launch(otherLine) { throw boom }
                yield()
                task.await()
            }
        }

        fun taskFails() {
            isRight = { it is TaskFailedException && it.cause === boom && it.suppressed.isEmpty() }
            open { async(tasks, "task", otherLine) { throw boom }.also { yield() }.await() }
        }

        fun oneTask() = open {
            owed = 1
            launch(tasks, "task", otherLine) { owed = 0 }
            yield()
        }

        /** The body has waited for a first task, and is about to look whether anything is left. */
        fun foreignTask() {
            lateinit var first: Task
            open { first = tasks.enter("first") }
            first.close()
            foreign = tasks.enter("foreign")
        }

        fun handOverToChild() {
            owed = 1
            scope.launch(otherLine) { startLastTask() }
            closeForeignTask()
        }

        fun childStartsTask() = open {
            launch(otherLine) { foreign = tasks.enter("foreign") }
            yield()
        }

        fun batch() {
            isRight = { it == null && result?.getOrNull() == listOf(1, 2) }
            caller = CoroutineScope(bodyLine).launch {
                result = runCatching { listOf(1, 2).mapConcurrent(2) { withContext(otherLine) { it } } }
            }
            runBody()
        }

        fun runBody() {
            bodyLine.runAll()
        }

        fun runOthers() {
            otherLine.runAll()
        }

        fun cancelCaller() {
            stopped = true
            caller.cancel()
        }

        fun cancelGroup() {
            stopped = true
            tasks.cancel()
        }

        private fun CoroutineScope.startLastTask() = try {
            launch(tasks, "last", otherLine) { launch { startFollowUp() } }
        } catch (refusal: RejectedExecutionException) {
            expect(false, "the group stays open while a child runs")
        }

        private fun startFollowUp() {
            expect(!tasks.isShutdown, "the group stays open while a task runs")
            owed = 0
        }

        private fun closeForeignTask() {
            val task = foreign ?: return
            expect(!tasks.isShutdown, "the group stays open while a task runs")
            foreign = null
            task.close()
        }

        /** Runs the body up to its first suspension. */
        private fun open(body: suspend CoroutineScope.() -> Any?) {
            caller = CoroutineScope(bodyLine).launch {
                result = runCatching {
                    taskScope {
                        scope = this
                        tasks = it
                        body()
                    }
                }
                expect(tasks.count() == 0, "a scope outlasts its tasks")
                expect(owed == 0 || result?.isFailure == true, "a scope that returns has lost nothing")
            }
            bodyLine.next()?.run()
        }

        private fun runEverything() {
            while (bodyLine.runAll() or otherLine.runAll()) continue
        }

        override fun expectAtTheEnd() {
            runEverything()
            closeForeignTask()
            runEverything()
            expect(caller.isCompleted, "the scope ends")
            val thrown = result?.exceptionOrNull()
            expect(isRight(thrown) || (stopped && thrown is CancellationException), "the scope ends as it should")
        }
    }

    private companion object {
        /** Steps of kotlinx.coroutines that run neither a body nor a handler of the scope. */
        val JOB_STEPS = setOf("initParentJob", "isActive", "isCancelled", "initCancellability", "getResult")
        val LOOK_UPS = setOf(
            "newCoroutineContext",
            "plus",
            "fold",
            "minusKey",
            "getJob",
            "recoverStackTrace",
            "threadContextElements",
            "updateThreadContext",
            "restoreThreadContext",
        )
    }
}
