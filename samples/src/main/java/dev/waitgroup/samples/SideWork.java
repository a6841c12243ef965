package dev.waitgroup.samples;

import dev.waitgroup.WaitGroup;
import dev.waitgroup.reactor.WaitGroups;
import java.util.function.Function;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Imports records, indexing each on the side, and commits only once all indexing has finished. */
final class SideWork {
  private SideWork() {}

  static Mono<Long> importAll(
      Flux<String> records, Function<String, Mono<Void>> index, Mono<Void> commit) {
    return Mono.defer(
        () -> {
          WaitGroup indexing = new WaitGroup();
          return records
              // The import does not slow down for the index, and does not fail with it.
              .doOnNext(record -> WaitGroups.track(indexing, index.apply(record)).subscribe())
              .count()
              .delayUntil(imported -> WaitGroups.await(indexing).then(commit));
        });
  }
}
