package dev.waitgroup.spring;

import dev.waitgroup.TaskGroup;
import io.micrometer.core.instrument.MeterRegistry;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.DependsOn;
import org.springframework.context.annotation.Role;

/**
 * Supplies a {@link TaskGroup} bean named {@code taskGroup}, unless the application has one of that
 * name, and drains every {@code TaskGroup} bean when its context closes: after the web server has
 * stopped, and before any phase below that of the executors.
 *
 * <p>Tasks get {@code waitgroup.drain.grace} to finish. Those that remain are logged and cancelled,
 * and get {@code waitgroup.drain.after-cancel} to end. Calls of {@code @Async} methods count as
 * tasks. With Micrometer the groups are metered, and with Actuator the {@code taskgroups} endpoint
 * lists their oldest tasks.
 *
 * <p>Spring Boot finds this class by itself. Name it only to exclude it, or to import it into a
 * test slice other than {@code @WebMvcTest} and {@code @WebFluxTest}.
 */
@AutoConfiguration
@EnableConfigurationProperties(DrainProperties.class)
public final class TaskGroupAutoConfiguration {
  static final String DEFAULT_GROUP = "taskGroup";

  TaskGroupAutoConfiguration() {}

  @Bean(DEFAULT_GROUP)
  @ConditionalOnMissingBean(name = DEFAULT_GROUP)
  TaskGroup taskGroup(DefaultGroup group) {
    return group.supplied;
  }

  @Bean(DefaultGroup.NAME)
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static DefaultGroup waitgroupDefaultGroup(
      ConfigurableListableBeanFactory beans, FailureLog failures, FailedStart failedStart) {
    TaskGroup supplied = TaskGroup.create(failures::handle);
    failedStart.watch(DEFAULT_GROUP, supplied);
    return new DefaultGroup(beans, supplied);
  }

  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static DrainedGroups waitgroupDrainedGroups(
      ConfigurableListableBeanFactory beans, FailureLog failures, DefaultGroup defaultGroup) {
    return new DrainedGroups(new GroupBeans(beans), failures, defaultGroup.supplied);
  }

  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static FailureLog waitgroupFailureLog(ConfigurableApplicationContext context) {
    return new FailureLog(context);
  }

  @Bean
  GroupBeans waitgroupGroupBeans(ConfigurableListableBeanFactory beans) {
    return new GroupBeans(beans);
  }

  @Bean
  Drains waitgroupDrains(
      ConfigurableApplicationContext context,
      DrainedGroups groups,
      FailedStart failedStart,
      ObjectProvider<AsyncCalls> calls,
      HeldExecutors held,
      ScheduledRuns scheduled,
      DrainProperties properties) {
    properties.warnIfCutShort(context.getEnvironment());
    AsyncCalls async = calls.getIfAvailable();
    Feeders feeders = new Feeders(context.getBeanFactory(), async, held, scheduled);
    return new Drains(groups, failedStart, async, feeders, properties);
  }

  @Bean
  DrainPhase.Begin waitgroupDrainBegin(ConfigurableApplicationContext context, Drains drains) {
    return new DrainPhase.Begin(context, drains);
  }

  @Bean(DrainPhase.End.NAME)
  DrainPhase.End waitgroupDrainEnd(ConfigurableApplicationContext context, Drains drains) {
    return new DrainPhase.End(context, drains);
  }

  @Bean
  DrainPhase.Overrun waitgroupDrainOverrun(ConfigurableApplicationContext context, Drains drains) {
    return new DrainPhase.Overrun(context, drains);
  }

  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static HeldExecutors waitgroupHeldExecutors(ConfigurableApplicationContext context) {
    return new HeldExecutors(context);
  }

  @Bean
  static ScheduledRuns waitgroupScheduledRuns() {
    return new ScheduledRuns();
  }

  @Bean
  static Carriers waitgroupCarriers() {
    return new Carriers();
  }

  @Bean
  static BorrowedGroups waitgroupBorrowedGroups(ConfigurableListableBeanFactory beans) {
    return new BorrowedGroups(beans);
  }

  @Bean
  static AspectShield waitgroupAspectShield(ConfigurableListableBeanFactory beans) {
    return new AspectShield(beans);
  }

  /** Both listeners are made early, or an event would make one on the thread that publishes it. */
  @Bean
  @DependsOn("waitgroupHeldExecutors")
  static FailedStart waitgroupFailedStart(ConfigurableListableBeanFactory beans) {
    return new FailedStart(beans);
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnProperty(name = "waitgroup.async.enabled", matchIfMissing = true)
  static class WithAsync {
    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static AsyncCalls waitgroupAsyncCalls(
        ConfigurableApplicationContext context,
        DefaultGroup defaultGroup,
        DrainedGroups drained,
        FailureLog failures,
        FailedStart failedStart) {
      boolean mayInterrupt = DrainProperties.graceIsSet(context.getEnvironment());
      AsyncCalls calls = new AsyncCalls(defaultGroup, drained, failures, mayInterrupt);
      failedStart.watch(AsyncCalls.LATE, calls.late);
      return calls;
    }

    @Bean(AsyncCounter.NAME)
    static AsyncCounter waitgroupAsyncCounter(
        ConfigurableListableBeanFactory beans, AsyncCalls calls) {
      return new AsyncCounter(beans, calls);
    }

    @Bean
    static AsyncCounter.Early waitgroupEarlyAsyncCounter() {
      return new AsyncCounter.Early();
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
  static class WithWebFlux {
    @Bean
    LateRequests waitgroupLateRequests(Drains drains) {
      return new LateRequests(drains::hasBegun);
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(MeterRegistry.class)
  static class WithMicrometer {
    /** Not a {@code MeterBinder}, which nothing would bind in an application without Actuator. */
    @Bean
    SmartInitializingSingleton waitgroupMeters(
        GroupBeans groups,
        ObjectProvider<MeterRegistry> registries,
        ObjectProvider<AsyncCalls> calls) {
      return () ->
          registries.ifUnique(registry -> Meters.bindAll(registry, groups, calls.getIfAvailable()));
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(ConditionalOnAvailableEndpoint.class)
  static class WithActuator {
    @Bean
    @ConditionalOnAvailableEndpoint
    TaskGroupsEndpoint waitgroupEndpoint(GroupBeans groups, ObjectProvider<AsyncCalls> calls) {
      return new TaskGroupsEndpoint(groups, calls.getIfAvailable());
    }
  }
}
