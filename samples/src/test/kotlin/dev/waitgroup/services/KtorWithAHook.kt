package dev.waitgroup.services

import dev.waitgroup.TaskGroup
import dev.waitgroup.samples.ktor.orders
import io.ktor.server.cio.CIO
import io.ktor.server.engine.embeddedServer
import java.nio.file.Path
import java.time.Duration
import kotlin.concurrent.thread

/** The mistake that the manual warns of: a drain in a hook of its own, which races with Ktor's. */
fun main(args: Array<String>) {
    val tasks = TaskGroup.create()
    Runtime.getRuntime().addShutdownHook(
        thread(start = false) {
            val report = tasks.drainBlocking(Duration.ofMinutes(1), Duration.ofSeconds(5))
            println("clean: ${report.isClean}, cancelled: ${report.cancelled()}")
        },
    )
    embeddedServer(CIO, 0, "127.0.0.1") { orders(tasks, Path.of(args[0])) }.start(wait = true)
}
