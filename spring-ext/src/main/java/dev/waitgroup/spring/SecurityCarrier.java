package dev.waitgroup.spring;

import java.lang.reflect.Field;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.context.SecurityContextHolderStrategy;
import org.springframework.security.core.context.SecurityContextImpl;
import org.springframework.util.ClassUtils;

/** Carries Spring Security's user, in the static holder and in any that is a bean. */
final class SecurityCarrier implements UnaryOperator<Runnable> {
  private static final @Nullable ThreadLocal<?> INHERITED = findInherited();

  private final ConfigurableListableBeanFactory beans;
  private volatile @Nullable List<String> holderNames;

  SecurityCarrier(ConfigurableListableBeanFactory beans) {
    this.beans = beans;
  }

  @Override
  public Runnable apply(Runnable start) {
    SecurityContextHolderStrategy usual = SecurityContextHolder.getContextHolderStrategy();
    Runnable carried = carry(usual, start);
    for (String name : holderNames()) {
      if (GroupBeans.finished(beans, name) instanceof SecurityContextHolderStrategy own
          && !own.equals(usual)) {
        carried = carry(own, carried);
      }
    }
    return carried;
  }

  /** Spring would go through every bean definition again for each task. */
  private List<String> holderNames() {
    List<String> names = holderNames;
    if (names == null) {
      boolean complete = beans.isConfigurationFrozen();
      names = List.of(beans.getBeanNamesForType(SecurityContextHolderStrategy.class, false, false));
      holderNames = complete ? names : null;
    }
    return names;
  }

  private static Runnable carry(SecurityContextHolderStrategy holder, Runnable start) {
    if (holder.getClass().getSimpleName().equals("GlobalSecurityContextHolderStrategy")) {
      // All threads share its user, so setting that would change who each of them is.
      return start;
    }
    SecurityContext submitters = snapshot(peek(holder));
    return () -> {
      SecurityContext found = holder.getContext();
      holder.setContext(submitters);
      try {
        start.run();
      } finally {
        if (found.equals(holder.createEmptyContext())) {
          holder.clearContext();
        } else {
          holder.setContext(found);
        }
      }
    };
  }

  /**
   * Asking a holder gives an empty context to a thread that has none. The threads that it starts
   * later would inherit that one object, and a login on any of them would change the user of all.
   */
  private static SecurityContext peek(SecurityContextHolderStrategy holder) {
    if (INHERITED == null || INHERITED.get() != null) {
      return holder.getContext();
    }
    try {
      return holder.getContext();
    } finally {
      INHERITED.remove();
    }
  }

  /** No public API tells whether a thread has a context, so this reads the holder's own field. */
  private static @Nullable ThreadLocal<?> findInherited() {
    Class<?> home = SecurityContextHolder.class;
    String name = home.getPackageName() + ".InheritableThreadLocalSecurityContextHolderStrategy";
    try {
      Field field =
          ClassUtils.forName(name, home.getClassLoader()).getDeclaredField("contextHolder");
      return field.trySetAccessible() && field.get(null) instanceof ThreadLocal<?> local
          ? local
          : null;
    } catch (ReflectiveOperationException moved) {
      return null;
    }
  }

  /** The submitter may put another user in the same context while the task waits. */
  private static SecurityContext snapshot(SecurityContext context) {
    return context.getClass() == SecurityContextImpl.class
        ? new SecurityContextImpl(context.getAuthentication())
        : context;
  }
}
