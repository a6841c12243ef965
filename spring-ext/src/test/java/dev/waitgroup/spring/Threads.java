package dev.waitgroup.spring;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

/** The two kinds of thread that Boot can run an application on. */
enum Threads {
  PLATFORM,
  VIRTUAL;

  /** Runs a test on each kind that this JVM has. */
  @Retention(RetentionPolicy.RUNTIME)
  @ParameterizedTest
  @MethodSource("dev.waitgroup.spring.Threads#available")
  @interface OnEach {}

  static List<Threads> available() {
    return Runtime.version().feature() >= 21 ? List.of(values()) : List.of(PLATFORM);
  }

  String property() {
    return "spring.threads.virtual.enabled=" + (this == VIRTUAL);
  }

  /** Sets up a pool of one such thread, which has yet to be initialized. */
  ThreadPoolTaskExecutor single(ThreadPoolTaskExecutor pool) {
    pool.setVirtualThreads(this == VIRTUAL);
    pool.setMaxPoolSize(1);
    return pool;
  }

  ThreadPoolTaskExecutor single() {
    return single(new ThreadPoolTaskExecutor());
  }
}
