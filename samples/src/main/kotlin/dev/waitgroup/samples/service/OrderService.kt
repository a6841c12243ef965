package dev.waitgroup.samples.service

import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.SupervisorJob
import org.springframework.boot.autoconfigure.SpringBootApplication
import org.springframework.boot.runApplication
import org.springframework.context.annotation.Bean
import org.springframework.scheduling.annotation.EnableAsync

/** A WebFlux service that has no shutdown code. The starter on its class path drains its work. */
@SpringBootApplication(proxyBeanMethods = false)
@EnableAsync
internal class OrderService {
    /** Work that outlives its request runs here. The supervisor keeps one failure from ending the rest. */
    @Bean
    fun background(): CoroutineScope = CoroutineScope(SupervisorJob() + Dispatchers.Default)
}

/** Takes Spring Boot's arguments, such as `--server.port=9000` or `--orders.folder=records`. */
public fun main(args: Array<String>) {
    runApplication<OrderService>(*args)
}
