package dev.waitgroup.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import io.micrometer.context.ContextRegistry;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.slf4j.MDC;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.core.task.TaskDecorator;
import org.springframework.security.concurrent.DelegatingSecurityContextExecutor;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.context.SecurityContextHolderStrategy;
import org.springframework.security.core.context.SecurityContextImpl;

/** The context of tasks that had to wait for a slot. */
class CarriersTest extends StarterFixture {
  private static final List<String> USERS = List.of("ann", "bob", "cy");
  private static final ThreadLocal<String> TENANT = new ThreadLocal<>();

  @AfterEach
  void clear() {
    SecurityContextHolder.clearContext();
    MDC.clear();
    TENANT.remove();
    ContextRegistry.getInstance().removeThreadLocalAccessor("tenant");
  }

  @Test
  void threePrincipalsUnderOneLimitEachRunAsThemselves() {
    runner.run(context -> assertThat(principals()).isEqualTo(USERS));
  }

  @Test
  void securityIsCarriedWithoutMicrometer() {
    runner
        .withClassLoader(new FilteredClassLoader("io.micrometer"))
        .run(context -> assertThat(principals()).isEqualTo(USERS));
  }

  @Test
  void holderThatIsABeanIsCarriedToo() {
    OwnHolder holder = new OwnHolder();
    runner
        .withBean(SecurityContextHolderStrategy.class, () -> holder)
        .run(
            context ->
                assertThat(
                        afterWaiting(
                            Runnable::run,
                            user -> holder.setContext(new SecurityContextImpl(Users.token(user))),
                            () -> holder.getContext().getAuthentication().getName()))
                    .isEqualTo(USERS));
  }

  @Test
  void userThatAllThreadsShareIsNotTurnedBackToAnEarlierOne() {
    SecurityContextHolderStrategy usual = SecurityContextHolder.getContextHolderStrategy();
    SecurityContextHolder.setStrategyName(SecurityContextHolder.MODE_GLOBAL);
    try {
      runner.run(
          context ->
              assertThat(
                      afterWaiting(
                          Runnable::run,
                          user ->
                              SecurityContextHolder.setContext(
                                  new SecurityContextImpl(Users.token(user))),
                          Users::current))
                  .containsOnly("cy"));
    } finally {
      SecurityContextHolder.clearContext();
      SecurityContextHolder.setContextHolderStrategy(usual);
    }
  }

  @Test
  void submitterWithNoContextGetsNoneForItsChildThreadsToShare() {
    SecurityContextHolderStrategy usual = SecurityContextHolder.getContextHolderStrategy();
    SecurityContextHolder.setStrategyName(SecurityContextHolder.MODE_INHERITABLETHREADLOCAL);
    Runnable logIn = () -> SecurityContextHolder.getContext().setAuthentication(Users.token("ann"));
    try {
      runner.run(
          context -> {
            TaskGroup one = defaultGroup(context).limitedTo(1);
            try (Task slot = one.enter("slot")) {
              one.execute("waits", Runnable::run, () -> {});
              CompletableFuture.runAsync(logIn, NEW_THREAD).join();
              assertThat(CompletableFuture.supplyAsync(Users::current, NEW_THREAD).join())
                  .isEqualTo("nobody");
            }
            assertThat(principals()).isEqualTo(USERS);
          });
    } finally {
      SecurityContextHolder.clearContext();
      SecurityContextHolder.setContextHolderStrategy(usual);
    }
  }

  @Test
  void beanDefinitionsAreNotSearchedAgainForEachTask() {
    AtomicInteger searches = new AtomicInteger();
    DefaultListableBeanFactory beans =
        new DefaultListableBeanFactory() {
          @Override
          public String[] getBeanNamesForType(Class<?> type, boolean scoped, boolean eager) {
            searches.incrementAndGet();
            return super.getBeanNamesForType(type, scoped, eager);
          }
        };
    beans.freezeConfiguration();
    SecurityCarrier carrier = new SecurityCarrier(beans);
    USERS.forEach(user -> carrier.apply(() -> {}).run());
    assertThat(searches).hasValue(1);
  }

  @Test
  void diagnosticContextIsCarried() {
    runner.run(context -> assertThat(logins()).isEqualTo(USERS));
  }

  @Test
  void micrometersThreadLocalsAreCarried() {
    ContextRegistry.getInstance().registerThreadLocalAccessor("tenant", TENANT);
    runner.run(
        context ->
            assertThat(afterWaiting(Runnable::run, TENANT::set, TENANT::get)).isEqualTo(USERS));
  }

  @Test
  void startOnAnotherUsersThreadSeesNoneOfItsContextAndLeavesItAsItWas() {
    ContextRegistry.getInstance().registerThreadLocalAccessor("tenant", TENANT);
    Callable<String> whoAmI = () -> Users.current() + " " + MDC.get("user") + " " + TENANT.get();
    runner.run(
        context -> {
          TaskGroup one = defaultGroup(context).limitedTo(1);
          Task slot = one.enter("slot");
          var anonymous = one.submit("anonymous", Runnable::run, whoAmI);
          SecurityContextHolder.getContext().setAuthentication(Users.token("admin"));
          MDC.put("user", "admin");
          TENANT.set("admin");
          slot.close();
          assertThat(anonymous).isCompletedWithValue("nobody null null");
          assertThat(whoAmI.call()).isEqualTo("admin admin admin");
        });
  }

  @Test
  void decoratorBeansAreNoCarriers() {
    TaskDecorator privileged = job -> () -> Users.as("admin", job::run);
    runner
        .withBean(TaskDecorator.class, () -> privileged)
        .run(context -> assertThat(principals()).isEqualTo(USERS));
  }

  @Test
  void eachContextKeepsItsCarriersUntilItClosesAndNoLonger() {
    runner.run(
        first -> {
          runner.run(second -> assertThat(principals()).isEqualTo(USERS));
          assertThat(principals()).isEqualTo(USERS);
          assertThat(defaultGroup(first).isShutdown()).isFalse();
        });
    assertThat(principals()).containsOnly("nobody");
    assertThat(logins()).containsOnlyNulls();
  }

  @Test
  void contextThatFailedToStartLeavesNoCarrier() {
    runner
        .withBean(Integer.class, () -> Integer.valueOf("no number"))
        .run(context -> assertThat(context).hasFailed());
    assertThat(principals()).containsOnly("nobody");
  }

  @Test
  void starterNeedsNoneOfTheThreeLibraries() {
    runner
        .withClassLoader(
            new FilteredClassLoader("org.springframework.security", "org.slf4j", "io.micrometer"))
        .run(
            context -> {
              assertThat(context).hasNotFailed();
              assertThat(principals()).containsOnly("nobody");
            });
  }

  /** Each user takes the place of the last in one and the same context, as a log-in may do. */
  private static List<String> principals() {
    return afterWaiting(
        new DelegatingSecurityContextExecutor(NEW_THREAD),
        user -> SecurityContextHolder.getContext().setAuthentication(Users.token(user)),
        Users::current);
  }

  private static List<String> logins() {
    return afterWaiting(Runnable::run, user -> MDC.put("user", user), () -> MDC.get("user"));
  }

  /** Has each user start a task that must wait, and returns who each task found that it was. */
  private static List<String> afterWaiting(
      Executor executor, Consumer<String> become, Callable<String> whoAmI) {
    TaskGroup one = TaskGroup.create().limitedTo(1);
    Task slot = one.enter("slot");
    Stream.Builder<CompletableFuture<String>> answers = Stream.builder();
    for (String user : USERS) {
      become.accept(user);
      answers.add(one.submit(user, executor, whoAmI));
    }
    NEW_THREAD.execute(slot::close);
    return answers.build().map(CompletableFuture::join).toList();
  }

  static class OwnHolder implements SecurityContextHolderStrategy {
    private final ThreadLocal<SecurityContext> current =
        ThreadLocal.withInitial(this::createEmptyContext);

    @Override
    public void clearContext() {
      current.remove();
    }

    @Override
    public SecurityContext getContext() {
      return current.get();
    }

    @Override
    public void setContext(SecurityContext context) {
      current.set(context);
    }

    @Override
    public SecurityContext createEmptyContext() {
      return new SecurityContextImpl();
    }
  }
}
