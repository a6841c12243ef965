package example

import dev.waitgroup.TaskGroup
import dev.waitgroup.WaitGroup
import dev.waitgroup.reactor.WaitGroups
import dev.waitgroup.reactor.WaitGroups.await
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.launch

/** The coroutine adapter is not imported. Each marked line must fail to compile, and no other. */
suspend fun CoroutineScope.mistakes(group: WaitGroup, tasks: TaskGroup) {
    group.await() // rejected
    tasks.await() // rejected
    group.join() // rejected
    group.wait() // rejected
    launch(group) {} // rejected
    group.onZero(null) // rejected
    WaitGroups.await(null) // rejected
    tasks.tryEnter("task").close() // rejected
    tasks.failure().taskName() // rejected
    tasks.enter("task").close()
}
