package dev.waitgroup.samples

import dev.waitgroup.WaitGroup
import dev.waitgroup.coroutines.await
import dev.waitgroup.coroutines.launch
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.channels.toList
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import java.util.concurrent.ConcurrentHashMap

/**
 * Visits every page that can be reached from [start], with one worker for each. Workers start other
 * workers, so nobody knows their number; the channel closes when the last has sent its page.
 */
internal suspend fun crawl(start: String, linksOf: suspend (String) -> List<String>): List<String> = coroutineScope {
    val workers = WaitGroup()
    val visited = Channel<String>()
    val seen = ConcurrentHashMap.newKeySet<String>()

    fun visit(page: String) {
        if (!seen.add(page)) return
        launch(workers, Dispatchers.Default) {
            linksOf(page).forEach(::visit)
            visited.send(page)
        }
    }

    visit(start)
    launch {
        workers.await()
        visited.close()
    }
    visited.toList()
}
