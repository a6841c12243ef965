package dev.waitgroup.guards;

import static org.junit.platform.engine.discovery.DiscoverySelectors.selectClass;
import static org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder.request;

import java.util.regex.Pattern;
import org.junit.platform.engine.FilterResult;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.support.descriptor.MethodSource;
import org.junit.platform.launcher.PostDiscoveryFilter;
import org.junit.platform.launcher.TagFilter;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.core.LauncherFactory;

/** Runs in a JVM of its own, stops at the first failure, and answers with its exit code. */
final class RunCheck implements TestExecutionListener {
  // Not 0 or 1, which a JVM also returns when a test exits or the launcher cannot start.
  static final int PASSED = 10;
  static final int FAILED = 11;
  static final int NO_TEST = 12;

  private volatile boolean anyPassed;

  /** Takes a class, a method name in which * stands for any text, and a tag expression. */
  public static void main(String[] args) {
    String methods = Pattern.quote(args[1]).replace("*", "\\E.*\\Q");
    PostDiscoveryFilter byName =
        test ->
            FilterResult.includedIf(
                !(test.getSource().orElse(null) instanceof MethodSource method)
                    || method.getMethodName().matches(methods));
    RunCheck listener = new RunCheck();
    LauncherFactory.create()
        .execute(
            request()
                .selectors(selectClass(args[0]))
                .filters(byName, TagFilter.includeTags(args[2]))
                .build(),
            listener);
    Runtime.getRuntime().halt(listener.anyPassed ? PASSED : NO_TEST);
  }

  @Override
  public void executionFinished(TestIdentifier test, TestExecutionResult result) {
    if (result.getStatus() == TestExecutionResult.Status.FAILED) {
      System.err.println(test.getUniqueId());
      result.getThrowable().ifPresent(Throwable::printStackTrace);
      Runtime.getRuntime().halt(FAILED);
    }
    if (test.isTest() && result.getStatus() == TestExecutionResult.Status.SUCCESSFUL) {
      anyPassed = true;
    }
  }
}
