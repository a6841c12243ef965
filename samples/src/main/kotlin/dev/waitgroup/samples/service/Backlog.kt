package dev.waitgroup.samples.service

import dev.waitgroup.TaskGroup
import dev.waitgroup.coroutines.awaitShutdownRequest
import dev.waitgroup.coroutines.launch
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.withTimeoutOrNull
import org.slf4j.LoggerFactory
import org.springframework.boot.ApplicationArguments
import org.springframework.boot.ApplicationRunner
import org.springframework.stereotype.Component
import kotlin.time.Duration.Companion.seconds

/** A polling loop. It ends as soon as the drain begins, and so uses none of the grace. */
@Component
internal class Backlog(private val tasks: TaskGroup, private val background: CoroutineScope) : ApplicationRunner {
    private val log = LoggerFactory.getLogger(javaClass)

    override fun run(args: ApplicationArguments) {
        background.launch(tasks, "poll backlog") {
            while (withTimeoutOrNull(30.seconds) { tasks.awaitShutdownRequest() } == null) {
                log.info("{} tasks are running", tasks.count())
            }
            log.info("stopped polling")
        }
    }
}
