package dev.waitgroup.spring;

import static ch.qos.logback.classic.Level.INFO;
import static ch.qos.logback.classic.Level.WARN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.boot.LazyInitializationBeanFactoryPostProcessor;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Lazy;
import org.springframework.context.annotation.Scope;
import org.springframework.context.support.GenericApplicationContext;

/** Which groups the starter supplies and drains. */
class GroupBeansTest extends StarterFixture {
  @Test
  void applicationsOwnBeanOfThatNameWins() {
    TaskGroup own = TaskGroup.create();
    runner
        .withBean("taskGroup", TaskGroup.class, () -> own)
        .run(context -> assertThat(context).getBean(TaskGroup.class).isSameAs(own));
    assertThat(drained()).containsExactly("taskGroup");
  }

  @Test
  void beanOfThatNameNeedNotBeAGroup() {
    runner
        .withBean("taskGroup", String.class, () -> "a group of chores")
        .run(context -> assertThat(context).hasNotFailed().doesNotHaveBean(TaskGroup.class));
  }

  @Test
  void eachGroupIsDrainedOnceUnderItsOwnName() {
    runner.withUserConfiguration(Several.class).run(context -> assertThat(context).hasNotFailed());
    assertThat(drained()).containsExactlyInAnyOrder("taskGroup", "mail", "onlyAView");
  }

  @Test
  void groupsDrainSideBySide() {
    runner
        .withUserConfiguration(Several.class)
        .run(
            context -> {
              TaskGroup tasks = defaultGroup(context);
              TaskGroup mail = context.getBean("mail", TaskGroup.class);
              // Each ends only once the other group's drain has begun.
              mail.onShutdown(tasks.enter("one")::close);
              tasks.onShutdown(mail.enter("other")::close);
            });
    assertThat(drained()).contains("taskGroup", "mail");
    assertThat(logged(WARN)).isEmpty();
  }

  @Test
  void lazyInitializationStillDrains() {
    runner
        .withInitializer(
            context ->
                context.addBeanFactoryPostProcessor(
                    new LazyInitializationBeanFactoryPostProcessor()))
        .withPropertyValues("waitgroup.drain.grace=0")
        .run(context -> stuck(defaultGroup(context), "stuck"));
    assertThat(logged(WARN)).singleElement().asString().contains("stuck");
  }

  @Test
  void groupRegisteredAfterTheRefreshIsDrainedAndNoneIsMadeForTheDrain() {
    runner
        .withPropertyValues("waitgroup.drain.grace=0")
        .run(
            context -> {
              var source = context.getSourceApplicationContext(GenericApplicationContext.class);
              source.registerBean("unused", TaskGroup.class, () -> TaskGroup.create());
              source.registerBean("tenant", TaskGroup.class, () -> TaskGroup.create());
              stuck(context.getBean("tenant", TaskGroup.class), "export");
              source.getBeanFactory().registerSingleton("idle", TaskGroup.create());
            });
    assertThat(logged(WARN)).singleElement().asString().contains("tenant", "export");
    assertThat(drained()).containsExactlyInAnyOrder("taskGroup", "idle");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void callOnTheExecutorOfAGroupRegisteredAfterTheRefreshIsReported(boolean removed) {
    TaskGroup tenant = TaskGroup.create();
    runner
        .withUserConfiguration(Calls.Enabled.class)
        .withPropertyValues("waitgroup.drain.grace=0")
        .withBean("mail", Executor.class, () -> tenant.executor("send", NEW_THREAD))
        .run(
            context -> {
              var beans = (DefaultListableBeanFactory) context.getBeanFactory();
              beans.registerSingleton("tenant", tenant);
              context.getBean(Calls.class).mail(() -> until(tenant::isCancelled));
              if (removed) {
                beans.destroySingleton("tenant");
              }
            });
    assertThat(logged(WARN)).anyMatch(line -> line.startsWith("tenant") && line.contains("send ("));
  }

  @Test
  void callOnTheExecutorOfAGroupRegisteredDuringTheCloseIsCounted() {
    TaskGroup tenant = TaskGroup.create();
    CountDownLatch release = new CountDownLatch(1);
    runner
        .withUserConfiguration(Calls.Enabled.class)
        .withBean("mail", Executor.class, () -> tenant.executor("send", NEW_THREAD))
        .run(
            context -> {
              var beans = context.getBeanFactory();
              Calls calls = context.getBean(Calls.class);
              AsyncCalls counted = context.getBean(AsyncCalls.class);
              Task request = defaultGroup(context).enter("request");
              var closed = beginClosing(context, defaultGroup(context));
              beans.registerSingleton("tenant", tenant);
              calls.mail(release::await);
              List<AsyncCall> awaited = counted.unfinished();
              release.countDown();
              request.close();
              closed.join();
              assertThat(awaited).hasSize(1);
            });
  }

  @Test
  void childDrainsItsOwnGroupsButNotThoseOfItsParent() {
    runner.run(
        parent -> {
          TaskGroup tasks = defaultGroup(parent);
          try (Task task = tasks.enter("the parent's")) {
            runner
                .withParent(parent)
                .withUserConfiguration(Several.class)
                .run(child -> assertThat(defaultGroup(child)).isSameAs(tasks));
            assertThat(drained()).containsExactlyInAnyOrder("mail", "onlyAView");
            assertThat(tasks.isShutdown()).isFalse();
          }
        });
  }

  @Test
  void destroyingAScopedViewLeavesItsGroupOpen() {
    runner
        .withUserConfiguration(Several.class)
        .run(
            context -> {
              context.getBeanFactory().destroyBean("scoped", context.getBean("scoped"));
              assertThat(defaultGroup(context).isShutdown()).isFalse();
            });
  }

  private List<String> drained() {
    return logged(INFO).stream()
        .filter(line -> line.endsWith(" drained cleanly"))
        .map(line -> line.substring(0, line.indexOf(' ')))
        .toList();
  }

  @Configuration(proxyBeanMethods = false)
  static class Several {
    @Bean
    TaskGroup uploads(TaskGroup taskGroup) {
      return taskGroup.limitedTo(4);
    }

    @Bean
    @Lazy
    TaskGroup mail() {
      return TaskGroup.create();
    }

    @Bean
    TaskGroup onlyAView() {
      return TaskGroup.create().limitedTo(2);
    }

    @Bean
    @Scope("prototype")
    TaskGroup scoped(TaskGroup taskGroup) {
      return taskGroup.limitedTo(1);
    }
  }
}
