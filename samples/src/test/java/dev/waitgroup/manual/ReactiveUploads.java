package dev.waitgroup.manual;

import dev.waitgroup.WaitGroup;
import dev.waitgroup.reactor.WaitGroups;
import java.time.Duration;
import java.util.List;
import reactor.core.publisher.Mono;

public class ReactiveUploads {
  public static void main(String[] args) {
    WaitGroup group = new WaitGroup();
    for (String file : List.of("a", "b", "c")) {
      Mono<String> upload = Mono.just("uploaded " + file).delayElement(Duration.ofMillis(10));
      WaitGroups.track(group, upload).subscribe(System.out::println);
    }
    Mono<String> reply = WaitGroups.await(group).thenReturn("all uploaded");
    System.out.println(reply.block());
  }
}
