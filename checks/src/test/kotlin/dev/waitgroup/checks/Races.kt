package dev.waitgroup.checks

import org.jetbrains.kotlinx.lincheck.Actor
import org.jetbrains.kotlinx.lincheck.execution.ExecutionResult
import org.jetbrains.kotlinx.lincheck.execution.ExecutionScenario
import org.jetbrains.kotlinx.lincheck.util.ExceptionResult
import org.jetbrains.lincheck.datastructures.ManagedStrategyGuarantee
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions
import org.jetbrains.lincheck.datastructures.forClasses
import org.jetbrains.lincheck.datastructures.verifier.Verifier

/**
 * What a race is run on. Its public methods are the steps. Callbacks note a broken rule with [expect],
 * as the code under test would catch an exception.
 */
abstract class RaceSubject {
    private var broken: String? = null

    fun expect(holds: Boolean, rule: String) {
        if (!holds && broken == null) broken = rule
    }

    /** One step for all of the set-up, so that Lincheck can be told to pass over it. */
    fun setUp(steps: String) = steps.split(";").forEach { javaClass.getMethod(it.trim()).invoke(this) }

    /** States what must be true once every thread has finished. */
    protected abstract fun expectAtTheEnd()

    fun verify() {
        expectAtTheEnd()
        broken?.let { throw AssertionError("broken: $it") }
    }
}

/**
 * Model-checks races, one on each line: `name: set-up | thread | thread`, with semicolons between steps.
 * Those after a blank line run only with `-Pstress`, or when `-Drace=name` picks one.
 */
object Races {
    /** Parts of the core that have checks of their own, and that call nothing of an adapter's. */
    private val coreLeaves =
        listOf(
            "internal.counting.Roster",
            "internal.limiting.Line",
            "Causes",
            "Failures",
            "Ending",
            "Names",
            "Audience",
        )

    /** Lincheck must see these publish a task, or it takes the task for one thread's own and never switches there. */
    private val sharing = setOf("add")

    @JvmStatic
    fun check(subject: Class<out RaceSubject>, races: String, vararg more: ManagedStrategyGuarantee) {
        val deep = System.getProperty("stress").toBoolean()
        val name = System.getProperty("race")
        val lines = races.trim().lines().map(String::trim)
        val picked = when {
            name != null -> lines.filter { it.startsWith("$name: ") }
            deep -> lines.filter(String::isNotEmpty)
            else -> lines.takeWhile(String::isNotEmpty)
        }
        require(picked.isNotEmpty()) { "no such race" }
        val options = ModelCheckingOptions()
            .iterations(0)
            .invocationsPerIteration(if (deep) 400 else 70)
            .minimizeFailedScenario(false)
            .verifier(NothingThrown::class.java)
        picked.forEach { options.addCustomScenario(scenario(subject, it.substringAfter(": "))) }
        (guarantees() + more).forEach(options::addGuarantee)
        options.check(subject)
    }

    private fun guarantees() = listOf(
        forClasses(
            *coreLeaves.map {
                Class.forName("dev.waitgroup.$it").name
            }.toTypedArray(),
        ).methods { it !in sharing }.treatAsAtomic(),
        forClasses(
            "dev.waitgroup.internal.counting.Headcount",
        ).methods("tryEnter", "cancel", "shutDownIfIdle", "gate").treatAsAtomic(),
        forClasses("dev.waitgroup.Supervisor").methods("cancellation", "whyClosed").treatAsAtomic(),
        forClasses { it.startsWith("reactor.util.") }.allMethods().ignore(),
        forClasses { it.startsWith("dev.waitgroup.") }.methods("setUp", "expect", "verify").ignore(),
    )

    private fun scenario(subject: Class<*>, text: String): ExecutionScenario {
        fun step(name: String) = Actor(subject.getMethod(name.trim()), emptyList())
        val parts = text.split("|")
        val setUp = Actor(subject.getMethod("setUp", String::class.java), listOf(parts.first()))
        val threads = parts.drop(1).map { it.split(";").map(::step) }
        return ExecutionScenario(listOf(setUp), threads, listOf(step("verify")), null)
    }

    /** Lincheck hands a verifier the specification, of which there is none here. */
    class NothingThrown(@Suppress("unused") specification: Class<*>) : Verifier {
        override fun verifyResults(scenario: ExecutionScenario?, results: ExecutionResult?): Boolean =
            checkNotNull(results).threadsResultsWithClock.flatten().none { it.result is ExceptionResult }
    }
}
