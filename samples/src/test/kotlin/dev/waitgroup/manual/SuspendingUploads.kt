package dev.waitgroup.manual

import dev.waitgroup.WaitGroup
import dev.waitgroup.coroutines.await
import dev.waitgroup.coroutines.launch
import kotlinx.coroutines.delay
import kotlinx.coroutines.runBlocking

fun main() = runBlocking {
    val group = WaitGroup()
    for (file in listOf("a", "b", "c")) {
        launch(group) {
            delay(10)
            println("uploaded $file")
        }
    }
    group.await()
    println("all uploaded")
}
