package dev.waitgroup.coroutines.differential

import dev.waitgroup.TaskFailedException
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineExceptionHandler
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.NonCancellable
import kotlinx.coroutines.TimeoutCancellationException
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.channels.consume
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.channelFlow
import kotlinx.coroutines.flow.collect
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.flow.take
import kotlinx.coroutines.launch
import kotlinx.coroutines.supervisorScope
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeout
import kotlinx.coroutines.withTimeoutOrNull
import kotlinx.coroutines.yield
import kotlin.random.Random

/** What a step does to the plain scope that it stands in, however the threads interleave. */
enum class Fate { RETURNS, HANGS, FAILS, TIMES_OUT }

class Step(private val text: String, val code: Code) {
    override fun toString() = text
}

/** Makes random programs whose fate is known, so that runs on real threads can be compared too. */
class Programs(seed: Int) {
    private val random = Random(seed)
    private val copies = random.nextInt(3) == 0
    private var pauses = 0

    fun step(fate: Fate, depth: Int): Step = when {
        depth <= 0 -> leaf(fate)
        random.nextBoolean() -> wrapped(fate, depth - 1)
        fate == Fate.RETURNS -> returning(depth - 1)
        fate == Fate.HANGS -> hanging(depth - 1)
        fate == Fate.FAILS -> failing(depth - 1)
        else -> timingOut(depth - 1)
    }

    private fun leaf(fate: Fate) = when (fate) {
        Fate.RETURNS -> pause()
        Fate.HANGS -> hangThen(if (random.nextInt(4) == 0) pause() else Step("") {})
        Fate.FAILS -> both(pause(), boom(wrapsTimeout = random.nextInt(4) == 0))
        Fate.TIMES_OUT -> timingOut(0)
    }

    /** Steps that pass any fate on. */
    private fun wrapped(fate: Fate, depth: Int): Step {
        val inner = step(fate, depth)
        val inTask = if (fate == Fate.TIMES_OUT) unasked(inner, inTask = true) else inner
        return oneOf(
            { Step("scope{$inner}") { it.scope(inner.code) } },
            { Step("coroutineScope{$inner}") { coroutineScope { inner.code(this, it) } } },
            { Step("withTask{$inner}") { it.withTask(inTask.code) } },
            { Step("task{$inner}.await") { it.asyncTask(this, inTask.code).await() } },
            { Step("async{$inner}.await") { async { inner.code(this, it) }.await() } },
            { Step("channelFlow{$inner}") { channelFlow<Unit> { inner.code(this, it) }.collect() } },
            { Step("flow{scope{emit; $inner}}") { emitting(it, inner) } },
            { both(step(Fate.RETURNS, depth), inner) },
            { both(spawned(step(Fate.RETURNS, depth)), inner) },
            { if (fate == Fate.TIMES_OUT) inner else spawned(inner) },
            { batch(fate, inner, depth) },
        )
    }

    /** Steps that come to no harm from what happens inside them. */
    private fun returning(depth: Int): Step = oneOf(
        {
            val inner = stoppable(step(Fate.HANGS, depth))
            val millis = millis()
            Step("withTimeoutOrNull{$inner}") { withTimeoutOrNull(it.deadline(millis)) { inner.code(this, it) } }
        },
        {
            val inner = stoppable(step(Fate.HANGS, depth))
            val (wait, asTask) = pause() to random.nextBoolean()
            Step("launch(task=$asTask){$inner}.cancel") {
                val job = if (asTask) it.asyncTask(this, inner.code) else launch { inner.code(this, it) }
                wait.code(this, it)
                job.cancelAndJoin()
            }
        },
        { takingFew(stoppable(step(Fate.HANGS, depth))) },
        { caught(step(Fate.FAILS, depth)) },
        {
            val inner = step(Fate.FAILS, depth)
            Step("supervisorScope{launch{$inner}}") {
                supervisorScope { launch(CoroutineExceptionHandler { _, _ -> }) { inner.code(this, it.catching()) } }
            }
        },
        {
            val inner = stoppable(step(Fate.TIMES_OUT, depth))
            Step("launch{$inner}") { launch { inner.code(this, it) } }
        },
        {
            val inner = unasked(step(Fate.TIMES_OUT, depth), inTask = true)
            Step("task{$inner}") { it.launchTask(this, CoroutineStart.DEFAULT, inner.code) }
        },
        {
            val bodies = List(4) { pause().code }
            Step("limited") { it.launchTwoAtOnce(this, bodies) }
        },
        { race(listOf(Fate.RETURNS, Fate.HANGS, Fate.FAILS).shuffled(random), depth) },
    )

    private fun hanging(depth: Int): Step = oneOf(
        { both(spawned(step(Fate.HANGS, depth)), step(Fate.HANGS, depth)) },
        { awaitedByTasks(step(Fate.HANGS, depth)) },
    )

    private fun failing(depth: Int): Step {
        val inner = step(Fate.FAILS, depth)
        return oneOf(
            { both(spawned(step(Fate.HANGS, depth)), inner) },
            { both(spawned(step(Fate.FAILS, depth)), inner) },
            { both(spawned(hangThen(boom())), inner) },
            { awaitedByTasks(inner) },
            {
                val other = step(Fate.HANGS, depth)
                Step("launch{$inner}; awaitAll{$other}") { place ->
                    launch { inner.code(this, place) }
                    List(2) { place.asyncTask(this, other.code) }.awaitAll()
                }
            },
            {
                // The sender hears of the failure before the job does, with or without its cause.
                val withCause = random.nextBoolean()
                Step("launch{consume(cause=$withCause){$inner}}; send") {
                    val channel = Channel<Unit>()
                    launch(start = CoroutineStart.UNDISPATCHED) {
                        channel.consume {
                            try {
                                coroutineScope { inner.code(this, it) }
                            } finally {
                                if (!withCause) channel.cancel()
                            }
                        }
                    }
                    channel.send(Unit)
                }
            },
            { race(listOf(Fate.FAILS, Fate.FAILS), depth) },
        )
    }

    private fun timingOut(depth: Int): Step {
        val inner = stoppable(step(Fate.HANGS, depth))
        val millis = millis()
        return Step("withTimeout{$inner}") {
            withTimeout(it.deadline(millis)) {
                inner.code(this, it)
                // A block that never suspends would return, however late.
                awaitCancellation()
            }
        }
    }

    private fun spawned(inner: Step): Step {
        val start = listOf(CoroutineStart.DEFAULT, CoroutineStart.LAZY, CoroutineStart.UNDISPATCHED).random(random)
        return oneOf(
            { Step("launch{$inner}") { launch { inner.code(this, it) } } },
            { Step("task($start){$inner}") { it.launchTask(this, start, inner.code).start() } },
        )
    }

    private fun awaitedByTasks(inner: Step) = Step("async{$inner} awaited by tasks") { place ->
        val sibling = async { inner.code(this, place) }
        repeat(2) { place.launchTask(this, CoroutineStart.DEFAULT) { sibling.await() } }
    }

    private fun takingFew(inner: Step): Step {
        val (wait, nested) = pause() to random.nextBoolean()
        return Step("channelFlow{senders(nested=$nested); $inner}.take") { outer ->
            channelFlow {
                val body: Code = { place ->
                    repeat(2) {
                        place.launchTask(this, CoroutineStart.DEFAULT) {
                            wait.code(this, place)
                            while (true) send(Unit)
                        }
                    }
                    inner.code(this, place)
                }
                if (nested) outer.scope(body) else body(outer)
            }.take(3).collect()
        }
    }

    private suspend fun emitting(place: Place, inner: Step) = flow {
        place.scope {
            emit(Unit)
            inner.code(this, it)
        }
    }.collect()

    private fun batch(fate: Fate, inner: Step, depth: Int): Step {
        val item = if (fate == Fate.TIMES_OUT) unasked(inner, inTask = false) else inner
        val items = listOf(item, pause(), step(Fate.RETURNS, depth - 1)).shuffled(random)
        val (kind, limit) = random.nextInt(3) to random.nextInt(2, 4)
        return Step("map$kind($limit)$items") { it.map(kind, limit, items.map(Step::code)) }
    }

    private fun race(fates: List<Fate>, depth: Int): Step {
        // The winner must win even if a scope inside it loses a task.
        val items = fates.map { if (it == Fate.RETURNS) caught(step(it, depth - 1)) else step(it, depth - 1) }
        return Step("race$items") { it.race(items.map(Step::code)) }
    }

    private fun unasked(inner: Step, inTask: Boolean) = Step("$inner") {
        try {
            inner.code(this, it)
        } catch (expired: TimeoutCancellationException) {
            it.timedOut(inTask)
            throw expired
        }
    }

    private fun caught(inner: Step) = Step("catch{$inner}") {
        val thrown = runCatching { coroutineScope { inner.code(this, it.catching()) } }.exceptionOrNull()
        if (thrown != null && thrown !is Boom && thrown !is TaskFailedException) throw thrown
    }

    private fun stoppable(inner: Step) = Step("$inner") { inner.code(this, it.copy(mayBeStopped = true)) }

    private fun hangThen(cleanUp: Step) = Step("hang($cleanUp)") {
        it.run.running.incrementAndGet()
        try {
            awaitCancellation()
        } catch (stop: CancellationException) {
            withContext(NonCancellable) { cleanUp.code(this, it) }
            throw stop
        } finally {
            it.run.running.decrementAndGet()
        }
    }

    private fun pause(): Step {
        val (id, millis) = pauses++ to millis()
        return Step("pause") {
            val clock = it.run.clock
            if (clock == null) repeat((millis % 3).toInt()) { yield() } else delay(millis)
            it.run.finished[id] = clock?.invoke() ?: 0
        }
    }

    private fun boom(wrapsTimeout: Boolean = false): Step {
        val name = "boom${pauses++}"
        return Step(if (wrapsTimeout) "$name(timeout)" else name) {
            val boom = if (copies) Boom(name) else UncopiedBoom(name)
            if (wrapsTimeout) boom.initCause(CancellationException("timed out"))
            // One that wraps a cancellation may pass for an answer, unless it comes first.
            if (!copies && !wrapsTimeout && !it.caught) it.run.uncaught += boom
            throw boom
        }
    }

    private fun both(first: Step, second: Step) = Step("$first; $second") {
        first.code(this, it)
        second.code(this, it)
    }

    /** Wide enough that no two things happen at the same virtual time by chance. */
    private fun millis() = random.nextLong(1, 1_000_000_000)

    private fun Place.deadline(millis: Long) = if (run.clock == null) 1 else millis

    private fun Place.catching() = copy(caught = true, mayBeStopped = true)

    private fun oneOf(vararg makers: () -> Step) = makers.random(random)()
}
