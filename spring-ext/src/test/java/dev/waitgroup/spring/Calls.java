package dev.waitgroup.spring;

import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;

/** An {@code @Async} method of each kind, which runs the work that it is given. */
class Calls {
  @Configuration(proxyBeanMethods = false)
  @EnableAsync
  @Import(Calls.class)
  static class Enabled {}

  interface Work {
    void run() throws Exception;
  }

  @Async
  void fire(Work work) {
    unchecked(work);
  }

  @Async("mail")
  void mail(Work work) {
    unchecked(work);
  }

  @Async
  <T> CompletableFuture<T> promise(Callable<T> work) {
    try {
      return CompletableFuture.completedFuture(work.call());
    } catch (Exception e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  @Async
  <T> Future<T> future(Callable<T> work) throws Exception {
    return CompletableFuture.completedFuture(work.call());
  }

  /** Spring waits for the future that this returns, on the executor's thread. */
  @Async
  <T> CompletableFuture<T> relay(CompletableFuture<T> result) {
    return result;
  }

  /** Spring refuses this return type. */
  @Async
  String plain() {
    return "never";
  }

  /** Takes long enough that a close which did not wait for it would end first. */
  static void takeAMoment() throws InterruptedException {
    Thread.sleep(40);
  }

  static void unchecked(Work work) {
    try {
      work.run();
    } catch (RuntimeException e) {
      throw e;
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }
}
