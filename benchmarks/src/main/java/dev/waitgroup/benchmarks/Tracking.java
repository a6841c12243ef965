package dev.waitgroup.benchmarks;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import dev.waitgroup.Token;
import dev.waitgroup.WaitGroup;
import dev.waitgroup.reactor.TaskGroups;
import dev.waitgroup.reactor.WaitGroups;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.infra.Blackhole;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Counts a subscription with {@code track}, and by hand with Reactor's own operators. Each call
 * assembles its pipeline, as a request handler does.
 */
public class Tracking extends Defaults {
  private static final int ELEMENTS = 1_000;

  /** Has {@code using} count down after the subscriber has heard, as {@code track} does. */
  private static final boolean EAGER = false;

  private final WaitGroup group = new WaitGroup();
  private final TaskGroup tasks = TaskGroup.create();
  private final Mono<String> mono = Mono.fromSupplier(() -> "value");
  private final Flux<Integer> flux =
      Flux.fromArray(IntStream.range(0, ELEMENTS).boxed().toArray(Integer[]::new));

  @Benchmark
  @OperationsPerInvocation(ELEMENTS)
  public void fluxWaitGroup(Blackhole sink) {
    WaitGroups.track(group, flux).subscribe(sink::consume);
  }

  @Benchmark
  @OperationsPerInvocation(ELEMENTS)
  public void fluxTaskGroup(Blackhole sink) {
    TaskGroups.track(tasks, "task", flux).subscribe(sink::consume);
  }

  @Benchmark
  @OperationsPerInvocation(ELEMENTS)
  public void fluxDoFinally(Blackhole sink) {
    flux.doOnSubscribe(subscription -> group.add(1))
        .doFinally(signal -> group.done())
        .subscribe(sink::consume);
  }

  @Benchmark
  public void monoWaitGroup(Blackhole sink) {
    WaitGroups.track(group, mono).subscribe(sink::consume);
  }

  @Benchmark
  public void monoWaitGroupUsing(Blackhole sink) {
    Mono.using(group::enter, token -> mono, Token::close, EAGER).subscribe(sink::consume);
  }

  @Benchmark
  public void monoTaskGroup(Blackhole sink) {
    TaskGroups.track(tasks, "task", mono).subscribe(sink::consume);
  }

  /** Does less than {@code track}: cancelling the group would not cancel the subscription. */
  @Benchmark
  public void monoTaskGroupUsing(Blackhole sink) {
    Mono.using(() -> tasks.enter("task"), task -> mono, Task::close, EAGER)
        .subscribe(sink::consume);
  }
}
