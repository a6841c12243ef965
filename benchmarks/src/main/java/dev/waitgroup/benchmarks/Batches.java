package dev.waitgroup.benchmarks;

import dev.waitgroup.WaitGroup;
import dev.waitgroup.reactor.WaitGroups;
import org.openjdk.jmh.infra.Blackhole;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

/** Enrols a batch of waiters of one kind and then releases them all. */
final class Batches {
  private Batches() {}

  static void callbacks(int waiters, Runnable action) {
    WaitGroup group = new WaitGroup(1);
    for (int i = 0; i < waiters; i++) {
      group.onZero(action);
    }
    group.done();
  }

  static void futures(int waiters, Blackhole sink) {
    WaitGroup group = new WaitGroup(1);
    for (int i = 0; i < waiters; i++) {
      sink.consume(group.toCompletableFuture());
    }
    group.done();
  }

  static void monos(int waiters) {
    WaitGroup group = new WaitGroup(1);
    subscribe(waiters, WaitGroups.await(group));
    group.done();
  }

  static void sinksEmpty(int waiters) {
    // The unsafe form skips the check for concurrent emitters, of which there is only one.
    Sinks.Empty<Void> sink = Sinks.unsafe().empty();
    subscribe(waiters, sink.asMono());
    sink.tryEmitEmpty().orThrow();
  }

  private static void subscribe(int waiters, Mono<Void> mono) {
    for (int i = 0; i < waiters; i++) {
      mono.subscribe();
    }
  }
}
