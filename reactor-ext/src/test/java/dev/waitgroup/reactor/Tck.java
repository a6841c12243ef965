package dev.waitgroup.reactor;

import dev.waitgroup.TaskGroup;
import java.util.stream.LongStream;
import org.reactivestreams.tck.PublisherVerification;
import org.reactivestreams.tck.TestEnvironment;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * The Reactive Streams TCK. It skips the rules that it cannot test, which it names {@code
 * untested_}, and those that need more elements than a publisher can have.
 */
public abstract class Tck<T> extends PublisherVerification<T> {
  private final long maxElements;

  Tck(long maxElements) {
    // Patient where a signal must come, brief where none may.
    super(new TestEnvironment(10_000, 20, 20), 100);
    this.maxElements = maxElements;
  }

  @Override
  public long maxElementsFromPublisher() {
    return maxElements;
  }

  /** The TCK would report a broken optional rule as skipped. */
  @Override
  public void optionalActivePublisherTest(
      long elements, boolean completes, PublisherTestRun<T> body) throws Throwable {
    activePublisherTest(elements, completes, body);
  }

  static Flux<Long> flux(long elements) {
    return Flux.fromStream(() -> LongStream.range(0, elements).boxed());
  }

  static Mono<Long> mono(long elements) {
    return elements == 0 ? Mono.empty() : Mono.just(0L);
  }

  static TaskGroup failedGroup() {
    TaskGroup tasks = TaskGroup.failFast();
    tasks.enter("task").fail(new IllegalStateException("failed"));
    return tasks;
  }
}
