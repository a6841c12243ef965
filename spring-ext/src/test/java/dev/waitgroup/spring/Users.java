package dev.waitgroup.spring;

import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.context.SecurityContextImpl;

/** Who a thread is, to Spring Security. */
final class Users {
  private Users() {}

  static void as(String user, Calls.Work work) {
    SecurityContextHolder.setContext(new SecurityContextImpl(token(user)));
    try {
      Calls.unchecked(work);
    } finally {
      SecurityContextHolder.clearContext();
    }
  }

  static Authentication token(String user) {
    return new TestingAuthenticationToken(user, "");
  }

  static String current() {
    Authentication user = SecurityContextHolder.getContext().getAuthentication();
    return user == null ? "nobody" : user.getName();
  }
}
