package dev.waitgroup.reactor;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.WaitGroup;
import java.util.function.Supplier;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/**
 * Waits for a {@link WaitGroup} and counts subscriptions in it. Nothing here blocks. Every
 * publisher is cold: each subscription reads or counts afresh, so {@code retry} and {@code repeat}
 * work. A null argument is a {@link NullPointerException} at assembly.
 */
public final class WaitGroups {
  private WaitGroups() {}

  /**
   * Waits for zero. The signal comes on the subscribing thread if the count is zero then, and
   * otherwise as a {@link WaitGroup#onZero} action, so use {@code publishOn} before slow work.
   * Disposing gives up this wait alone.
   *
   * @param group the group to wait for
   * @return a {@code Mono} that completes empty at zero
   */
  public static Mono<Void> await(WaitGroup group) {
    requireNonNull(group, "group");
    return MonoAwait.create(() -> group.count() == 0, group::onZero, () -> null);
  }

  /**
   * Counts each subscription to a {@code Mono}, as {@link #track(WaitGroup, Flux)} does.
   *
   * @param <T> the type of the value
   * @param group the group that counts
   * @param source the work
   * @return a {@code Mono} with the same signals
   */
  public static <T> Mono<T> track(WaitGroup group, Mono<T> source) {
    return MonoTrack.create(source, leases(group));
  }

  /**
   * Counts each subscription to a {@code Flux} until its subscriber has had the terminal signal,
   * has cancelled or has thrown. The count never drops while the subscriber is still handling a
   * signal, so a drain does not overtake the consumer. Work that a later operator moves to another
   * thread is not covered: track the whole pipeline.
   *
   * @param <T> the type of the elements
   * @param group the group that counts
   * @param source the work
   * @return a {@code Flux} with the same signals, or an {@link IllegalStateException} if the count
   *     is at its maximum
   */
  public static <T> Flux<T> track(WaitGroup group, Flux<T> source) {
    return FluxTrack.create(source, leases(group));
  }

  private static Supplier<Lease> leases(WaitGroup group) {
    Lease lease = new CountLease(requireNonNull(group, "group"));
    return () -> lease;
  }
}
