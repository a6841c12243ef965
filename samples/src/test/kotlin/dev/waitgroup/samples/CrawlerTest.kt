package dev.waitgroup.samples

import kotlinx.coroutines.runBlocking
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test

class CrawlerTest {
    @Test
    fun `collector gets every page once`() {
        val pages = runBlocking { crawl("0") { page -> (1..3).map { ((page.toInt() * 3 + it) % 5_000).toString() } } }
        assertThat(pages.map(String::toInt).sorted()).isEqualTo((0..<5_000).toList())
    }
}
