package dev.waitgroup.samples.ktor

import dev.waitgroup.TaskGroup
import dev.waitgroup.coroutines.launch
import io.ktor.http.HttpStatusCode
import io.ktor.server.application.Application
import io.ktor.server.application.ApplicationStopping
import io.ktor.server.application.log
import io.ktor.server.cio.CIO
import io.ktor.server.engine.embeddedServer
import io.ktor.server.response.respond
import io.ktor.server.routing.post
import io.ktor.server.routing.routing
import io.ktor.server.util.getOrFail
import kotlinx.coroutines.delay
import java.nio.file.Files
import java.nio.file.Path
import java.time.Duration

/** [args] are the port, the folder for the records and the grace, such as `PT20S`. */
public fun main(args: Array<String>) {
    require(args.size == 3) { "usage: <port> <folder> <grace, such as PT20S>" }
    val grace = Duration.parse(args[2])
    embeddedServer(CIO, args[0].toInt(), "127.0.0.1") {
        val tasks = TaskGroup.create { failure -> log.error(failure.message, failure) }
        monitor.subscribe(ApplicationStopping) {
            log.info("Tasks {}", tasks.drainBlocking(grace, Duration.ofSeconds(5)))
        }
        orders(tasks, Files.createDirectories(Path.of(args[1])))
    }.start(wait = true)
}

/** Serves `POST /orders/{id}/{millis}`, which replies at once and leaves work that takes that long. */
internal fun Application.orders(tasks: TaskGroup, folder: Path) {
    routing {
        post(Regex("/orders/(?<id>[\\w-]{1,64})/(?<millis>\\d{1,9})")) {
            val id = call.parameters.getOrFail("id")
            val millis = call.parameters.getOrFail<Long>("millis")
            call.application.launch(tasks, "order $id") {
                delay(millis)
                Files.writeString(folder.resolve("$id.txt"), "$id\n")
            }
            call.respond(HttpStatusCode.OK)
        }
    }
}
