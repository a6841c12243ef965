package dev.waitgroup.samples.service

import dev.waitgroup.TaskGroup
import dev.waitgroup.coroutines.currentTaskGroup
import dev.waitgroup.coroutines.launch
import dev.waitgroup.reactor.TaskGroups
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.Job
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.delay
import org.slf4j.LoggerFactory
import org.springframework.web.bind.annotation.PathVariable
import org.springframework.web.bind.annotation.PostMapping
import org.springframework.web.bind.annotation.RestController
import reactor.core.publisher.Mono
import java.time.Duration

/** Accepts an order at once. A coroutine then prices it, a pipeline charges for it and [Records] files it. */
@RestController
internal class Orders(
    private val tasks: TaskGroup,
    private val background: CoroutineScope,
    private val records: Records,
) {
    private val log = LoggerFactory.getLogger(javaClass)

    /** Pricing takes [millis]. The id becomes a file name, so the path admits only plain ones. */
    @PostMapping("/orders/{id:[\\w-]{1,64}}/{millis}")
    suspend fun place(@PathVariable id: String, @PathVariable millis: Long) {
        val traced = currentCoroutineContext().minusKey(Job) + Dispatchers.Default
        background.launch(tasks, "price $id", traced) {
            val cents = price(id, millis)
            log.info("priced {}", id)
            TaskGroups.launch(currentTaskGroup(), "charge $id", charge(id, cents))
        }
    }

    /** Stands in for a call to another service. */
    private suspend fun price(id: String, millis: Long): Int {
        delay(millis)
        return 100 + id.length
    }

    /** The delay stands in for a payment provider. */
    private fun charge(id: String, cents: Int): Mono<*> =
        Mono.delay(Duration.ofMillis(200)).doOnNext { records.file(id, cents) }
}
