package dev.waitgroup.samples.service

import dev.waitgroup.Task
import dev.waitgroup.TaskGroup
import dev.waitgroup.coroutines.async
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.SupervisorJob
import kotlinx.coroutines.async
import kotlinx.coroutines.delay
import kotlinx.coroutines.future.asCompletableFuture
import reactor.core.publisher.Mono
import reactor.netty.http.server.HttpServerResponse
import java.nio.file.Files
import java.nio.file.Path
import java.util.concurrent.Executors
import java.util.concurrent.RejectedExecutionException
import kotlin.time.Duration

/** Takes orders. A request, its pricing coroutine and the write of its record are tasks of one group. */
internal class Orders(private val tasks: TaskGroup, private val folder: Path) {
    private val scope = CoroutineScope(SupervisorJob() + Dispatchers.Default)
    private val disk = Executors.newFixedThreadPool(4)

    /** Returns the reply. The request counts until that has been sent. */
    fun place(id: String, pricing: Duration, response: HttpServerResponse): Mono<Void> {
        val unavailable = Mono.defer { response.status(503).send() }
        return Mono.using(
            { tasks.enter("request $id") },
            { request ->
                process(request.followUps(), id, pricing)
                    .then(Mono.defer { response.status(202).send() })
                    .onErrorResume(CancellationException::class.java) { unavailable }
            },
            Task::close,
            // Not eager: close after the reply, not before it.
            false,
        ).onErrorResume(RejectedExecutionException::class.java) { unavailable }
    }

    /** [followUps] admits these tasks even if the shutdown begins while the request is being priced. */
    private fun process(followUps: TaskGroup, id: String, pricing: Duration): Mono<Int> {
        log("admitted $id")
        val price = scope.async(followUps, "price $id") {
            // Stands in for a call to another service.
            delay(pricing)
            100 + id.length
        }
        return Mono.fromFuture(price.asCompletableFuture()).doOnNext { cents ->
            // The reply does not wait for the write, but the shutdown does.
            followUps.submit("record $id", disk) {
                Files.writeString(folder.resolve("$id.txt"), "$id $cents\n")
                log("recorded $id")
            }
        }
    }
}
