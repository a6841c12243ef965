package dev.waitgroup.spring;

import static ch.qos.logback.classic.Level.INFO;
import static ch.qos.logback.classic.Level.WARN;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.EndedTask;
import dev.waitgroup.TaskGroup;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.config.BeanDefinitionCustomizer;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.SpringProperties;

/** The thread that starts the context holds the factory's lock, and waits for another thread. */
class StartUpCallsTest extends StarterFixture {
  private static final String STRICT = DefaultListableBeanFactory.STRICT_LOCKING_PROPERTY_NAME;

  private static final BeanDefinitionCustomizer LAZY = bean -> bean.setLazyInit(true);

  private final CountDownLatch release = new CountDownLatch(1);
  private Executor executor = NEW_THREAD;

  StartUpCallsTest() {
    SpringProperties.setFlag(STRICT);
  }

  @AfterEach
  void relax() {
    SpringProperties.setProperty(STRICT, null);
    release.countDown();
  }

  @Test
  void callFromAHelperThreadCountsInTheStartersGroup() {
    starting(context -> onAHelper(() -> heldCall(context)))
        .run(
            context -> {
              CompletableFuture<EndedTask> heard = new CompletableFuture<>();
              defaultGroup(context).onTaskEnd(heard::complete);
              release.countDown();
              assertThat(heard.get(10, SECONDS).name()).isEqualTo("@Async");
            });
  }

  @Test
  void callDoesNotWaitForTheApplicationsOwnGroup() {
    starting(context -> onAHelper(() -> groupOfACall(context)))
        .withBean("taskGroup", TaskGroup.class, () -> TaskGroup.create(), LAZY)
        .run(context -> assertThat(groupOfACall(context)).isSameAs(defaultGroup(context)));
  }

  @Test
  void callDoesNotWaitForAFactorysGroup() {
    TaskGroup tasks = TaskGroup.create();
    executor = tasks.executor("mail", NEW_THREAD);
    starting(
            context -> {
              context.getBean("&made");
              onAHelper(() -> groupOfACall(context));
            })
        .withBean("made", Factory.class, () -> new Factory(tasks))
        .run(
            context -> {
              until(() -> defaultGroup(context).count() + tasks.count() == 0);
              heldCall(context);
              List<Integer> counts = List.of(tasks.count(), defaultGroup(context).count());
              release.countDown();
              assertThat(counts).containsExactly(1, 0);
            });
  }

  @Test
  void childDoesNotWaitForItsParentsGroup() {
    TaskGroup[] counting = new TaskGroup[1];
    starting(
            parent ->
                onAHelper(
                    () ->
                        starting(child -> {})
                            .withParent(parent)
                            .withBean("own", TaskGroup.class, () -> TaskGroup.create())
                            .run(child -> counting[0] = groupOfACall(child))))
        .run(parent -> assertThat(defaultGroup(parent)).isSameAs(counting[0]));
  }

  @ParameterizedTest
  @ValueSource(strings = {"taskGroup", "late @Async calls"})
  void failedStartNamesACallMadeBeforeTheGroupsBean(String group) {
    ApplicationContextRunner failing =
        starting(
            context -> {
              heldCall(context);
              throw new IllegalStateException("no database");
            });
    if (group.equals(AsyncCalls.LATE)) {
      failing = failing.withBean("taskGroup", TaskGroup.class, () -> TaskGroup.create(), LAZY);
    }
    failing.run(context -> assertThat(context).getFailure().hasRootCauseMessage("no database"));
    assertThat(logged(WARN))
        .anyMatch(line -> line.contains("failed, and " + group) && line.contains("@Async ("));
  }

  @Test
  void earlyCallShowsInTheApplicationsOwnGroupUnderAnyName() {
    MeterRegistry registry = new SimpleMeterRegistry();
    starting(this::heldCall)
        .withBean(MeterRegistry.class, () -> registry)
        .withBean("work", TaskGroup.class, () -> TaskGroup.create(), LAZY)
        .withInitializer(context -> context.getBeanFactory().registerAlias("work", "taskGroup"))
        .withPropertyValues("waitgroup.drain.grace=10ms")
        .run(
            context -> {
              assertThat(registry.get("waitgroup.tasks.active").gauge().value()).isOne();
              assertThat(registry.get("waitgroup.tasks.oldest.age").gauge().value()).isPositive();
              var endpoint =
                  new TaskGroupsEndpoint(
                      context.getBean(GroupBeans.class), context.getBean(AsyncCalls.class));
              assertThat(endpoint.groups().groups().get("work").count()).isOne();
            });
    assertThat(logged(INFO)).singleElement().asString().startsWith("Draining work: 1 running");
    assertThat(logged(WARN)).anyMatch(line -> line.contains("drained with losses"));
  }

  @Test
  void earlyCallIsDrainedThoughAPostProcessorReplacesTheStartersGroup() {
    BeanPostProcessor replacing =
        new BeanPostProcessor() {
          @Override
          public Object postProcessAfterInitialization(Object bean, String name) {
            return name.equals("taskGroup") ? TaskGroup.create() : bean;
          }
        };
    starting(this::heldCall)
        .withInitializer(context -> context.getBeanFactory().addBeanPostProcessor(replacing))
        .withPropertyValues("waitgroup.drain.grace=10ms")
        .run(context -> assertThat(context).hasNotFailed());
    assertThat(logged(WARN)).anyMatch(line -> line.startsWith("early @Async calls drained with"));
  }

  @Test
  void lazyBeanOfAnotherTypeNamedTaskGroupIsNotMade() {
    Supplier<String> broken =
        () -> {
          throw new IllegalStateException("made");
        };
    runner
        .withBean("taskGroup", String.class, broken, LAZY)
        .run(context -> assertThat(context).hasNotFailed());
  }

  @Test
  void beanThatAFactoryNeedsKeepsItsAsyncMethods() {
    runner
        .withUserConfiguration(Calls.Enabled.class, NeedsCalls.class)
        .run(
            context ->
                assertThat(context.getBean(Calls.class).promise(Thread::currentThread).join())
                    .isNotSameAs(Thread.currentThread()));
  }

  /** Runs the step inside a bean's creation, before any group has been made. */
  private ApplicationContextRunner starting(Consumer<ConfigurableApplicationContext> step) {
    return runner
        .withUserConfiguration(Calls.Enabled.class)
        .withInitializer(
            context -> {
              DefaultListableBeanFactory beans =
                  (DefaultListableBeanFactory) context.getBeanFactory();
              beans.registerSingleton("taskExecutor", executor);
              Supplier<Object> warmUp =
                  () -> {
                    context.getBean(Calls.class);
                    step.accept(context);
                    return "warm";
                  };
              beans.registerBeanDefinition("warmUp", new RootBeanDefinition(Object.class, warmUp));
            });
  }

  private void heldCall(ConfigurableApplicationContext context) {
    context.getBean(Calls.class).fire(release::await);
  }

  private static TaskGroup groupOfACall(ConfigurableApplicationContext context) {
    return context.getBean(Calls.class).promise(() -> TaskGroup.current().root()).join();
  }

  private static void onAHelper(Runnable work) {
    CompletableFuture.runAsync(work, NEW_THREAD).orTimeout(10, SECONDS).join();
  }

  record NeedsCalls(Calls calls) implements FactoryBean<StringBuilder> {
    @Override
    public StringBuilder getObject() {
      return new StringBuilder();
    }

    @Override
    public Class<?> getObjectType() {
      return StringBuilder.class;
    }
  }

  record Factory(TaskGroup group) implements FactoryBean<TaskGroup> {
    @Override
    public TaskGroup getObject() {
      return group;
    }

    @Override
    public Class<?> getObjectType() {
      return TaskGroup.class;
    }
  }
}
