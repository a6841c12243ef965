package dev.waitgroup.samples.service

import org.springframework.beans.factory.annotation.Value
import org.springframework.scheduling.annotation.Async
import org.springframework.stereotype.Component
import java.nio.file.Files
import java.nio.file.Path

/** Keeps one file for each paid order. It is open because Spring subclasses it for `@Async`. */
@Component
internal open class Records(@Value("\${orders.folder}") folder: String) {
    private val folder = Files.createDirectories(Path.of(folder))

    @Async
    open fun file(id: String, cents: Int) {
        Files.writeString(folder.resolve("$id.txt"), "$id $cents\n")
    }
}
