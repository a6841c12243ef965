package dev.waitgroup.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.TaskGroup;
import java.util.concurrent.Executor;
import org.junit.jupiter.api.Test;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.autoconfigure.task.TaskExecutionAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.test.context.ContextConfiguration;
import org.springframework.test.context.TestContextManager;
import org.springframework.test.context.TestPropertySource;

/** Spring's test cache, which from Boot 4 on pauses a context between the classes that use it. */
class TestCacheTest {
  @Test
  void groupAdmitsWorkInAContextThatWasPausedAndIsReused() throws Exception {
    ConfigurableApplicationContext first = runClass(First.class);
    try (var other = runClass(Other.class)) {
      assertThat(first.isRunning()).isEqualTo(SpringBootVersion.getVersion().startsWith("3."));
      assertThat(runClass(First.class)).isSameAs(first);
    } finally {
      first.close();
    }
  }

  private static ConfigurableApplicationContext runClass(Class<?> testClass) throws Exception {
    TestContextManager manager = new TestContextManager(testClass);
    manager.beforeTestClass();
    var context = (ConfigurableApplicationContext) manager.getTestContext().getApplicationContext();
    Executor executor = context.getBean("applicationTaskExecutor", Executor.class);
    assertThat(context.getBean(TaskGroup.class).submit("job", executor, () -> 1).join()).isOne();
    manager.afterTestClass();
    return context;
  }

  @Configuration(proxyBeanMethods = false)
  @ImportAutoConfiguration({TaskGroupAutoConfiguration.class, TaskExecutionAutoConfiguration.class})
  static class Application {}

  @ContextConfiguration(classes = Application.class)
  static class First {}

  @ContextConfiguration(classes = Application.class)
  @TestPropertySource(properties = "other=true")
  static class Other {}
}
