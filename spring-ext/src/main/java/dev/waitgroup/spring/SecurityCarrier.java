package dev.waitgroup.spring;

import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.context.SecurityContextHolderStrategy;
import org.springframework.security.core.context.SecurityContextImpl;

/** Carries Spring Security's user, in the static holder and in any that is a bean. */
final class SecurityCarrier implements UnaryOperator<Runnable> {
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
      if (beans.getSingleton(name) instanceof SecurityContextHolderStrategy own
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
    SecurityContext submitters = snapshot(holder.getContext());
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

  /** The submitter may put another user in the same context while the task waits. */
  private static SecurityContext snapshot(SecurityContext context) {
    return context.getClass() == SecurityContextImpl.class
        ? new SecurityContextImpl(context.getAuthentication())
        : context;
  }
}
