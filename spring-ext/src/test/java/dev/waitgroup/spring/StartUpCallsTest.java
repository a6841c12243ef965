package dev.waitgroup.spring;

import static ch.qos.logback.classic.Level.WARN;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.EndedTask;
import dev.waitgroup.TaskGroup;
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
