package dev.waitgroup.races

import dev.waitgroup.WaitGroup
import dev.waitgroup.coroutines.await
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.launch

/** Lets a jcstress race, which has to be Java, wait in a coroutine. */
fun afterAwait(group: WaitGroup, action: Runnable) {
    CoroutineScope(Dispatchers.Unconfined).launch {
        group.await()
        action.run()
    }
}
