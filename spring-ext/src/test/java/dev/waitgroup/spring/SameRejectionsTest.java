package dev.waitgroup.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.spring.Comparison.Run;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionHandler;
import java.util.concurrent.ThreadPoolExecutor;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

/** With and without the starter: three calls for a busy pool that has room for one. */
class SameRejectionsTest {
  private static final String ACCEPTED = "accepted";

  @Threads.OnEach
  void abortPolicyThrowsAtTheCaller(Threads threads) {
    String refused = "TaskRejectedException < RejectedExecutionException";
    Run with = overfill(threads, new ThreadPoolExecutor.AbortPolicy());
    assertThat(with.answers).containsExactly(ACCEPTED, refused, refused);
    assertThat(with.finished).containsExactly("first as nobody");
  }

  @Threads.OnEach
  void callerRunsPolicyRunsOnTheCaller(Threads threads) {
    assertThat(overfill(threads, new ThreadPoolExecutor.CallerRunsPolicy()).finished)
        .containsExactly("second as ann", "third as ann", "first as nobody");
  }

  @Threads.OnEach
  void discardPolicyDropsTheNewest(Threads threads) {
    Run with = overfill(threads, new ThreadPoolExecutor.DiscardPolicy());
    assertThat(with.answers).containsOnly(ACCEPTED);
    assertThat(with.finished).containsExactly("first as nobody");
  }

  @Threads.OnEach
  void discardOldestPolicyDropsTheOldest(Threads threads) {
    Run with = overfill(threads, new ThreadPoolExecutor.DiscardOldestPolicy());
    assertThat(with.answers).containsOnly(ACCEPTED);
    assertThat(with.finished).containsExactly("third as nobody");
  }

  @Threads.OnEach
  void policyOfTheApplicationsOwnThrowsWhatItLikes(Threads threads) {
    RejectedExecutionHandler own =
        (job, pool) -> {
          throw new IllegalStateException("busy");
        };
    assertThat(overfill(threads, own).answers)
        .containsExactly(ACCEPTED, "IllegalStateException", "IllegalStateException");
  }

  private static Run overfill(Threads threads, RejectedExecutionHandler policy) {
    return new Comparison(
            threads, (app, run) -> app.withBean(Executor.class, () -> pool(threads, policy)))
        .play(
            run -> {
              CountDownLatch full = new CountDownLatch(1);
              run.calls.fire(full::await);
              for (String call : List.of("first", "second", "third")) {
                Users.as("ann", () -> run.tell(() -> run.calls.fire(() -> run.finish(call))));
              }
              full.countDown();
            });
  }

  private static ThreadPoolTaskExecutor pool(Threads threads, RejectedExecutionHandler policy) {
    ThreadPoolTaskExecutor pool = threads.single();
    pool.setQueueCapacity(1);
    pool.setRejectedExecutionHandler(policy);
    return pool;
  }
}
