package dev.waitgroup.spring;

import static ch.qos.logback.classic.Level.WARN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.waitgroup.Task;
import dev.waitgroup.TaskGroup;
import java.util.concurrent.atomic.AtomicInteger;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;
import org.junit.jupiter.api.Test;
import org.springframework.aop.framework.autoproxy.AbstractAutoProxyCreator;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.EnableAspectJAutoProxy;

/** An application's broad pointcut also matches beans of the library, which are final. */
class AspectsTest extends StarterFixture {
  @Aspect
  @EnableAspectJAutoProxy(proxyTargetClass = true)
  static class Counting {
    final AtomicInteger calls = new AtomicInteger();

    @Before(
        "within(dev.waitgroup..*) && (execution(* execute(..)) || execution(* stop(..)) || execution(* handle(..)))")
    void count() {
      calls.incrementAndGet();
    }
  }

  static class Job {
    public void execute() {}
  }

  @Test
  void applicationStartsAdvisesItsOwnBeansAndDrains() {
    Task[] task = new Task[1];
    advised()
        .withPropertyValues("waitgroup.drain.grace=0", "waitgroup.drain.after-cancel=0")
        .withBean(Job.class)
        .run(
            context -> {
              context.getBean(Job.class).execute();
              assertThat(context.getBean(Counting.class).calls).hasValue(1);
              task[0] = stuck(context.getBean(TaskGroup.class), "export");
            });
    assertThat(task[0].isCancelled()).isTrue();
    assertThat(logged(WARN)).anyMatch(line -> line.contains("export"));
  }

  @Aspect
  @EnableAspectJAutoProxy
  static class ByInterface {
    @Before("within(dev.waitgroup..*) && execution(* finish(..))")
    void note() {}
  }

  @Test
  void applicationThatProxiesByInterfaceStartsAndDrains() {
    runner
        .withUserConfiguration(ByInterface.class)
        .withPropertyValues("waitgroup.drain.grace=0", "waitgroup.drain.after-cancel=0")
        .run(context -> stuck(context.getBean(TaskGroup.class), "export"));
    assertThat(logged(WARN)).anyMatch(line -> line.contains("export"));
  }

  @Test
  void aheadOfTimeProcessingProxiesOnlyTheApplicationsBeans() {
    try (var context = new AnnotationConfigApplicationContext()) {
      context.register(Counting.class, Job.class, TaskGroupAutoConfiguration.class);
      context.refreshForAotProcessing(new RuntimeHints());
      var proxies = context.getBeanFactory().getBean(AbstractAutoProxyCreator.class);
      assertThat(proxies.predictBeanType(TaskGroup.class, "taskGroup")).isNull();
      assertThat(proxies.predictBeanType(Job.class, "aspectsTest.Job")).hasSuperclass(Job.class);
    }
  }

  @Test
  void failedStartStillNamesTheTasks() {
    TaskGroup tasks = TaskGroup.create();
    stuck(tasks, "warm up");
    SmartInitializingSingleton failing =
        () -> {
          throw new IllegalStateException("no database");
        };
    advised()
        .withBean("mail", TaskGroup.class, () -> tasks)
        .withBean(SmartInitializingSingleton.class, () -> failing)
        .run(context -> assertThat(context).getFailure().hasMessage("no database"));
    assertThat(logged(WARN)).singleElement().asString().contains("mail", "warm up");
  }

  private ApplicationContextRunner advised() {
    return runner.withUserConfiguration(Counting.class);
  }
}
