package dev.waitgroup.spring;

import java.util.concurrent.RejectedExecutionException;
import java.util.function.BooleanSupplier;
import org.springframework.core.Ordered;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/**
 * Answers 503 to the requests that reach WebFlux once the drain has begun.
 *
 * <p>A keep-alive connection can outlive Reactor Netty's stop, and then serves requests until the
 * event loops end, which is after the drain. Their work would be refused, and answered with 500.
 */
final class LateRequests implements WebFilter, Ordered {
  private final BooleanSupplier draining;

  LateRequests(BooleanSupplier draining) {
    this.draining = draining;
  }

  @Override
  public int getOrder() {
    return HIGHEST_PRECEDENCE;
  }

  @Override
  public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
    ServerHttpResponse response = exchange.getResponse();
    if (draining.getAsBoolean()) {
      return turnAway(response);
    }
    // The drain may also begin while the request is being handled.
    return chain
        .filter(exchange)
        .onErrorResume(
            RejectedExecutionException.class,
            refusal ->
                draining.getAsBoolean() && !response.isCommitted()
                    ? turnAway(response)
                    : Mono.error(refusal));
  }

  private static Mono<Void> turnAway(ServerHttpResponse response) {
    response.setStatusCode(HttpStatus.SERVICE_UNAVAILABLE);
    response.getHeaders().set(HttpHeaders.CONNECTION, "close");
    return response.setComplete();
  }
}
