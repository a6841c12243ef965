package dev.waitgroup.spring;

import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;

/** Carries SLF4J's diagnostic context. */
final class MdcCarrier implements UnaryOperator<Runnable> {
  @Override
  public Runnable apply(Runnable start) {
    Map<String, String> submitters = MDC.getCopyOfContextMap();
    return () -> {
      Map<String, String> found = MDC.getCopyOfContextMap();
      set(submitters);
      try {
        start.run();
      } finally {
        set(found);
      }
    };
  }

  private static void set(@Nullable Map<String, String> entries) {
    if (entries == null) {
      MDC.clear();
    } else {
      MDC.setContextMap(entries);
    }
  }
}
