package dev.waitgroup.support;

import java.lang.reflect.Method;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;

/**
 * PIT starts a new JVM after each mutant that hangs, and that lists the tests by running them all
 * on the unchanged code. This leaves out their bodies during the listing, and at no other time.
 */
public final class PitListing implements InvocationInterceptor {
  @Override
  public void interceptTestMethod(
      Invocation<Void> test, ReflectiveInvocationContext<Method> call, ExtensionContext context)
      throws Throwable {
    if (StackWalker.getInstance().walk(frames -> frames.anyMatch(PitListing::isListing))) {
      test.skip();
    } else {
      test.proceed();
    }
  }

  @Override
  public void interceptTestTemplateMethod(
      Invocation<Void> test, ReflectiveInvocationContext<Method> call, ExtensionContext context)
      throws Throwable {
    interceptTestMethod(test, call, context);
  }

  private static boolean isListing(StackWalker.StackFrame frame) {
    return frame.getClassName().endsWith(".MutationTestMinion")
        && frame.getMethodName().equals("findTestsForTestClasses");
  }
}
