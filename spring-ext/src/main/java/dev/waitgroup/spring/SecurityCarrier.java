package dev.waitgroup.spring;

import java.util.function.UnaryOperator;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.context.SecurityContextHolderStrategy;
import org.springframework.security.core.context.SecurityContextImpl;

/** Carries Spring Security's user, in the static holder and in any that is a bean. */
final class SecurityCarrier implements UnaryOperator<Runnable> {
  private final ConfigurableListableBeanFactory beans;

  SecurityCarrier(ConfigurableListableBeanFactory beans) {
    this.beans = beans;
  }

  @Override
  public Runnable apply(Runnable start) {
    SecurityContextHolderStrategy usual = SecurityContextHolder.getContextHolderStrategy();
    Runnable carried = carry(usual, start);
    for (String name :
        beans.getBeanNamesForType(SecurityContextHolderStrategy.class, false, false)) {
      if (beans.getSingleton(name) instanceof SecurityContextHolderStrategy own
          && !own.equals(usual)) {
        carried = carry(own, carried);
      }
    }
    return carried;
  }

  private static Runnable carry(SecurityContextHolderStrategy holder, Runnable start) {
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
