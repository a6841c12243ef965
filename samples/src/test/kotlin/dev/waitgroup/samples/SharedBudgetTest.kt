package dev.waitgroup.samples

import com.sun.net.httpserver.HttpServer
import kotlinx.coroutines.runBlocking
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test
import java.net.InetSocketAddress
import java.net.URI
import java.net.http.HttpClient
import java.util.concurrent.CyclicBarrier
import java.util.concurrent.Executors
import java.util.concurrent.atomic.AtomicInteger

class SharedBudgetTest {
    @Test
    fun `server never sees more requests at once than the limit, and does see that many`() {
        val pool = Executors.newCachedThreadPool()
        val open = AtomicInteger()
        val most = AtomicInteger()
        val full = CyclicBarrier(5)
        val server = HttpServer.create(InetSocketAddress("127.0.0.1", 0), 0)
        server.executor = pool
        server.createContext("/") { exchange ->
            most.accumulateAndGet(open.incrementAndGet(), ::maxOf)
            full.await()
            open.decrementAndGet()
            exchange.sendResponseHeaders(200, 0)
            exchange.responseBody.use { it.write(exchange.requestURI.query.toByteArray()) }
        }
        server.start()
        try {
            val pages = List(100) { URI("http://127.0.0.1:${server.address.port}/?$it") }
            val bodies = runBlocking { fetchInEveryStyle(HttpClient.newHttpClient(), pool, pages, 5) }
            assertThat(bodies).isEqualTo(pages.map { it.query })
            assertThat(most).hasValue(5)
        } finally {
            server.stop(0)
            pool.shutdownNow()
        }
    }
}
