package dev.waitgroup.coroutines

import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.future.await
import kotlinx.coroutines.test.runTest
import kotlinx.coroutines.withTimeoutOrNull
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test
import java.net.InetAddress
import java.net.ServerSocket
import java.net.Socket
import java.net.URI
import java.net.http.HttpClient
import java.net.http.HttpRequest
import java.net.http.HttpResponse
import kotlin.time.Duration.Companion.seconds

/** Awaiting a future cancels it without the flag that the JDK's client needs to drop its request. */
class GivenUpRequestTest {
    @Test
    fun `requests that withTimeoutOrNull gives up are closed, two at most being open`() {
        val loopback = InetAddress.getByName("127.0.0.1")
        ServerSocket(0, 10, loopback).use { server ->
            val client = HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build()
            val request = HttpRequest.newBuilder(URI("http://127.0.0.1:${server.localPort}/")).build()
            server.soTimeout = PATIENCE
            runTest {
                var sent = 0
                taskScope { tasks ->
                    val two = tasks.limitedTo(2)
                    val pages = List(10) {
                        two.submitStage("page") {
                            synchronized(server) { sent++ }
                            client.sendAsync(request, HttpResponse.BodyHandlers.discarding())
                        }
                    }
                    for ((round, pair) in pages.chunked(2).withIndex()) {
                        val open = List(2) { server.accept().apply { readRequest() } }
                        assertThat(synchronized(server) { sent }).isEqualTo(2 * round + 2)
                        for (page in pair) assertThat(withTimeoutOrNull(1.seconds) { page.await() }).isNull()
                        // The server never answers, so only the client can end a connection.
                        for (connection in open) connection.use { assertThat(it.getInputStream().read()).isEqualTo(-1) }
                    }
                }
            }
        }
    }

    private fun Socket.readRequest() {
        soTimeout = PATIENCE
        assertThat(getInputStream().bufferedReader().lineSequence().takeWhile(String::isNotEmpty).toList())
            .startsWith("GET / HTTP/1.1")
    }

    private companion object {
        /** Only so that a fault ends the test. */
        const val PATIENCE = 30_000
    }
}
