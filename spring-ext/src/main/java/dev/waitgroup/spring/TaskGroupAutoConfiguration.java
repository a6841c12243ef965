package dev.waitgroup.spring;

import dev.waitgroup.TaskGroup;
import io.micrometer.core.instrument.MeterRegistry;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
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
import org.springframework.core.env.Environment;

/**
 * Supplies a {@link TaskGroup} bean named {@code taskGroup}, unless the application has one of that
 * name, and drains every {@code TaskGroup} bean when its context closes: after the web server has
 * stopped, and before the executors do.
 *
 * <p>Tasks get {@code waitgroup.drain.grace} to finish. Those that remain are logged and cancelled,
 * and get {@code waitgroup.drain.after-cancel} to end. Calls of {@code @Async} methods count as
 * tasks. With Micrometer the groups are metered, and with Actuator the {@code taskgroups} endpoint
 * lists their oldest tasks.
 *
 * <p>Spring Boot finds this class by itself. Name it only to exclude it, or to import it into a
 * test slice.
 */
@AutoConfiguration
@EnableConfigurationProperties(DrainProperties.class)
public final class TaskGroupAutoConfiguration {
  static final String DEFAULT_GROUP = "taskGroup";

  TaskGroupAutoConfiguration() {}

  @Bean(DEFAULT_GROUP)
  @ConditionalOnMissingBean(name = DEFAULT_GROUP)
  TaskGroup taskGroup(FailureLog failures) {
    return TaskGroup.create(failures::handle);
  }

  @Bean
  FailureLog waitgroupFailureLog(ConfigurableApplicationContext context) {
    return new FailureLog(context);
  }

  @Bean
  GroupBeans waitgroupGroupBeans(ConfigurableListableBeanFactory beans) {
    return new GroupBeans(beans);
  }

  @Bean
  DrainLifecycle waitgroupDrainLifecycle(
      ConfigurableApplicationContext context,
      GroupBeans groups,
      FailureLog failures,
      FailedStart failedStart,
      ObjectProvider<AsyncCounter> async,
      DrainProperties properties,
      Environment environment) {
    properties.warnIfCutShort(environment);
    return new DrainLifecycle(
        context, groups, failures, failedStart, async.getIfAvailable(), properties);
  }

  @Bean
  static BorrowedGroups waitgroupBorrowedGroups(ConfigurableListableBeanFactory beans) {
    return new BorrowedGroups(beans);
  }

  @Bean
  static FailedStart waitgroupFailedStart(ConfigurableListableBeanFactory beans) {
    return new FailedStart(beans);
  }

  @Bean
  @ConditionalOnProperty(name = "waitgroup.async.enabled", matchIfMissing = true)
  static AsyncCounter waitgroupAsyncCounter(ConfigurableListableBeanFactory beans) {
    return new AsyncCounter(beans);
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
  static class WithWebFlux {
    @Bean
    LateRequests waitgroupLateRequests(DrainLifecycle drain) {
      return new LateRequests(drain::hasBegun);
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(MeterRegistry.class)
  static class WithMicrometer {
    /** Not a {@code MeterBinder}, which nothing would bind in an application without Actuator. */
    @Bean
    SmartInitializingSingleton waitgroupMeters(
        GroupBeans groups, ObjectProvider<MeterRegistry> registries) {
      return () ->
          registries.ifUnique(
              registry ->
                  groups.byName().forEach((name, group) -> Meters.bind(registry, name, group)));
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(ConditionalOnAvailableEndpoint.class)
  static class WithActuator {
    @Bean
    @ConditionalOnAvailableEndpoint
    TaskGroupsEndpoint waitgroupEndpoint(GroupBeans groups) {
      return new TaskGroupsEndpoint(groups);
    }
  }
}
