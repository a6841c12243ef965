package dev.waitgroup.samples

import dev.waitgroup.coroutines.async
import dev.waitgroup.coroutines.taskScope
import dev.waitgroup.reactor.TaskGroups
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.future.asDeferred
import kotlinx.coroutines.future.await
import reactor.core.publisher.Mono
import java.net.URI
import java.net.http.HttpClient
import java.net.http.HttpRequest
import java.net.http.HttpResponse.BodyHandlers
import java.util.concurrent.Executor

/** Fetches pages in four styles at once. Together they never have more than [limit] requests open. */
internal suspend fun fetchInEveryStyle(
    client: HttpClient,
    executor: Executor,
    pages: List<URI>,
    limit: Int,
): List<String> = taskScope { tasks ->
    val budget = tasks.limitedTo(limit)
    val responses = pages.mapIndexed { index, page ->
        val name = "fetch $page"
        val request = HttpRequest.newBuilder(page).build()
        val sendAsync = { client.sendAsync(request, BodyHandlers.ofString()) }
        when (index % 4) {
            0 -> budget.submit(name, executor) { client.send(request, BodyHandlers.ofString()) }.asDeferred()
            1 -> budget.submitStage(name, sendAsync).asDeferred()
            2 -> async(budget, name) { sendAsync().await() }
            else -> TaskGroups.track(budget, name, Mono.fromFuture(sendAsync)).toFuture().asDeferred()
        }
    }
    responses.awaitAll().map { checkNotNull(it).body() }
}
