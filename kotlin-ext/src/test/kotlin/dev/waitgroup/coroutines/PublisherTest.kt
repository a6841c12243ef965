package dev.waitgroup.coroutines

import dev.waitgroup.coroutines.internal.stopRequest
import kotlinx.coroutines.CancellationException
import kotlinx.coroutines.DelicateCoroutinesApi
import kotlinx.coroutines.Job
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.channels.ChannelResult
import kotlinx.coroutines.channels.ProducerScope
import kotlinx.coroutines.channels.SendChannel
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test

/** The coroutine of `flux { }` and `publish { }` is a producer too, but one that throws when it is sent null. */
class PublisherTest {
    @Test
    fun `a publisher that is disposed while a scope looks at it has asked to stop`() {
        assertThat(DisposedMeanwhile(Job()).stopRequest()).hasMessage("disposed")
    }

    private class DisposedMeanwhile(private val job: Job) :
        Job by job,
        SendChannel<Any?> by Channel(),
        ProducerScope<Any?> {
        override val channel get() = this
        override val coroutineContext get() = job

        @DelicateCoroutinesApi
        override val isClosedForSend get() = true.also { job.cancel(CancellationException("disposed")) }

        override fun trySend(element: Any?): ChannelResult<Unit> = throw NullPointerException("null was emitted")
    }
}
