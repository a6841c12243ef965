package dev.waitgroup.spring;

import java.util.concurrent.CompletableFuture;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.annotation.Configuration;
import org.springframework.integration.channel.DirectChannel;
import org.springframework.integration.config.EnableIntegration;
import org.springframework.integration.endpoint.MessageProducerSupport;
import org.springframework.messaging.support.GenericMessage;

/** A message-driven adapter, whose own thread delivers what it has fetched while it is stopped. */
final class Inbox extends MessageProducerSupport {
  static final int MESSAGES = 95;

  @Configuration(proxyBeanMethods = false)
  @EnableIntegration
  static class Enabled {}

  private final DirectChannel channel = new DirectChannel();

  Inbox() {
    setOutputChannel(channel);
  }

  static ApplicationContextRunner addTo(ApplicationContextRunner application) {
    return application.withUserConfiguration(Enabled.class).withBean(Inbox.class, Inbox::new);
  }

  void onMessage(IntConsumer handler) {
    channel.subscribe(message -> handler.accept((Integer) message.getPayload()));
  }

  @Override
  protected void doStop(Runnable stopped) {
    CompletableFuture.runAsync(this::deliver, StarterFixture.NEW_THREAD)
        .whenComplete((nothing, failure) -> stopped.run());
  }

  private void deliver() {
    IntStream.range(0, MESSAGES).forEach(i -> sendMessage(new GenericMessage<>(i)));
  }
}
