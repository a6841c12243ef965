package dev.waitgroup.coroutines.internal

import dev.waitgroup.TaskGroup
import kotlin.coroutines.CoroutineContext

/** The context element through which a task or an item of a batch finds its group. */
internal interface CurrentGroup : CoroutineContext.Element {
    override val key: CoroutineContext.Key<*> get() = Key

    fun followUps(): TaskGroup

    companion object Key : CoroutineContext.Key<CurrentGroup>
}
