package dev.waitgroup.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.verifyNoInteractions;
import static org.mockito.Mockito.verifyNoMoreInteractions;

import dev.waitgroup.TaskGroup;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.lang.annotation.Annotation;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.description.annotation.AnnotationDescription;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.mockito.Answers;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.test.context.ContextConfiguration;
import org.springframework.test.context.TestContextManager;
import org.springframework.test.context.TestPropertySource;
import org.springframework.test.context.bean.override.mockito.MockitoBean;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

/** The starter in an application's own tests: with a mocked group, and in Boot's web slices. */
@Tag("slow")
class TestSupportTest extends StarterFixture {
  @Test
  void contextStartsWithAMockedGroupThatSeesOnlyTheApplicationsCalls() throws Exception {
    WithMock test = new WithMock();
    run(test, prepared -> prepared.signUps.signUp());
    verify(test.tasks).submit("welcome", NEW_THREAD, SignUps.WELCOME);
    verifyNoMoreInteractions(test.tasks);
  }

  @Test
  void asyncCallsRunBesideAMockThatAnswersWithMocks() {
    TaskGroup tasks = mock(TaskGroup.class, Answers.RETURNS_DEEP_STUBS);
    runner
        .withUserConfiguration(Calls.Enabled.class)
        .withBean("taskGroup", TaskGroup.class, () -> tasks)
        .withBean(SimpleMeterRegistry.class)
        .run(context -> assertThat(context.getBean(Calls.class).promise(() -> 1).join()).isOne());
    verifyNoInteractions(tasks);
  }

  /** The annotations moved in Boot 4, and these tests are compiled once. */
  @ParameterizedTest
  @CsvSource({
    "test.autoconfigure.web.servlet.WebMvcTest, webmvc.test.autoconfigure.WebMvcTest",
    "test.autoconfigure.web.reactive.WebFluxTest, webflux.test.autoconfigure.WebFluxTest"
  })
  void webSliceGivesAControllerAWorkingGroup(String inBoot3, String inBoot4, @TempDir Path classes)
      throws Exception {
    String name = SpringBootVersion.getVersion().startsWith("3.") ? inBoot3 : inBoot4;
    var slice = Class.forName("org.springframework.boot." + name).asSubclass(Annotation.class);
    new ByteBuddy()
        .subclass(Slice.class)
        .name("example.SignUpsTest")
        .annotateType(AnnotationDescription.Builder.ofType(slice).build())
        .make()
        .saveIn(classes.toFile());
    ClassLoader usual = Thread.currentThread().getContextClassLoader();
    try (var loader = new URLClassLoader(new URL[] {classes.toUri().toURL()}, usual)) {
      Thread.currentThread().setContextClassLoader(loader);
      run(
          (Slice) loader.loadClass("example.SignUpsTest").getConstructor().newInstance(),
          test -> assertThat(test.signUps.signUp().join()).isEqualTo("welcomed"));
    } finally {
      Thread.currentThread().setContextClassLoader(usual);
    }
  }

  private static <T> void run(T test, Consumer<T> body) throws Exception {
    TestContextManager manager = new TestContextManager(test.getClass());
    manager.prepareTestInstance(test);
    try {
      body.accept(test);
    } finally {
      manager.getTestContext().markApplicationContextDirty(null);
    }
  }

  @RestController
  static class SignUps {
    static final Callable<String> WELCOME = () -> "welcomed";

    private final TaskGroup tasks;

    SignUps(TaskGroup tasks) {
      this.tasks = tasks;
    }

    @PostMapping("/users")
    CompletableFuture<String> signUp() {
      return tasks.submit("welcome", NEW_THREAD, WELCOME);
    }
  }

  @Configuration(proxyBeanMethods = false)
  @Import(SignUps.class)
  static class Application {}

  @ContextConfiguration(classes = Application.class)
  @TestPropertySource(properties = "spring.main.banner-mode=off")
  public static class Slice {
    @Autowired SignUps signUps;
  }

  @Configuration(proxyBeanMethods = false)
  @ImportAutoConfiguration(TaskGroupAutoConfiguration.class)
  static class Starter {}

  @ContextConfiguration(classes = {Application.class, Starter.class})
  static class WithMock {
    @MockitoBean TaskGroup tasks;
    @Autowired SignUps signUps;
  }
}
