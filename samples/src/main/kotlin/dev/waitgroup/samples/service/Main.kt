package dev.waitgroup.samples.service

import dev.waitgroup.TaskGroup
import reactor.netty.http.server.HttpServer
import java.nio.file.Files
import java.nio.file.Path
import java.time.Duration
import kotlin.concurrent.thread
import kotlin.time.Duration.Companion.milliseconds

/**
 * Serves `POST /orders/{id}/{millis}` on loopback, where pricing the order takes that long.
 * [args] are the port, the folder for the records and the time allowed for draining, such as `PT5S`.
 */
public fun main(args: Array<String>) {
    require(args.size == 3) { "usage: <port> <folder> <deadline, such as PT5S>" }
    val deadline = Duration.parse(args[2])
    val tasks = TaskGroup.create { failure -> log("${failure.message}: ${failure.cause}") }
    val orders = Orders(tasks, Files.createDirectories(Path.of(args[1])))

    val server = HttpServer.create().host("127.0.0.1").port(args[0].toInt()).route { routes ->
        routes.post("/orders/{id}/{millis}") { request, response ->
            // The id becomes a file name.
            val id = request.param("id")?.takeIf(Regex("[\\w-]{1,64}")::matches)
            val pricing = request.param("millis")?.toLongOrNull()?.milliseconds
            if (id == null || pricing == null) response.status(400).send() else orders.place(id, pricing, response)
        }
    }.bindNow()

    Runtime.getRuntime().addShutdownHook(
        thread(start = false) {
            drain(tasks, deadline)
            server.disposeNow()
        },
    )
    log("listening on port ${server.port()}, process ${ProcessHandle.current().pid()}")
    server.onDispose().block()
}

private fun drain(tasks: TaskGroup, deadline: Duration) {
    tasks.shutdown()
    log("draining ${tasks.count()} tasks")
    if (!tasks.awaitBlocking(deadline)) {
        tasks.running().forEach { straggler -> log("cancelling $straggler") }
        tasks.cancel()
        // Bounded too: cancellation only asks.
        tasks.awaitBlocking(deadline)
    }
    log("stopped with ${tasks.count()} tasks left")
}

/** Not `java.util.logging`, whose own shutdown hook would silence it during the drain. */
internal fun log(message: String) = println(message)
