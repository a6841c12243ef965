package dev.waitgroup.spring;

import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.Lifecycle;
import org.springframework.context.Phased;
import org.springframework.context.SmartLifecycle;
import org.springframework.scheduling.concurrent.ExecutorConfigurationSupport;

/**
 * Places the drain among the phases of a closing context, of which the higher stop first.
 *
 * <pre>
 * MAX - 2048   the web server stops
 * MAX - 4096   Begin: the grace starts, and loops hear of the shutdown
 * MAX / 2      schedulers and Integration adapters stop, and executors wait for their jobs
 * MAX / 2 - 1  End: the groups begin to refuse, and the close waits for the drain
 * MAX / 2 - 2  the {@linkplain HeldExecutors executors that lower phases depend on} stop
 *              Overrun: notes what is left, if Spring has not waited for the drain
 * </pre>
 *
 * <p>A group cannot be reopened, so a stop that may be followed by a start (a test-context pause, a
 * checkpoint, {@code stop()}) does nothing here. These beans also go on saying that they are
 * running, or Spring would skip them when a stopped context is closed.
 */
abstract class DrainPhase implements SmartLifecycle {
  static final int BEGIN = Integer.MAX_VALUE - 4096;
  static final int END = ExecutorConfigurationSupport.DEFAULT_PHASE - 1;

  final ConfigurableApplicationContext context;
  final Drains drains;

  private DrainPhase(ConfigurableApplicationContext context, Drains drains) {
    this.context = context;
    this.drains = drains;
  }

  abstract void close(Runnable callback);

  @Override
  public final boolean isRunning() {
    return !drains.hasEnded();
  }

  @Override
  public final void start() {}

  @Override
  public final void stop() {
    CompletableFuture<Void> stopped = new CompletableFuture<>();
    stop(() -> stopped.complete(null));
    stopped.join();
  }

  @Override
  public final void stop(Runnable callback) {
    if (context.isClosed()) {
      close(callback);
    } else {
      callback.run();
    }
  }

  static final class Begin extends DrainPhase {
    Begin(ConfigurableApplicationContext context, Drains drains) {
      super(context, drains);
    }

    @Override
    public int getPhase() {
      return BEGIN;
    }

    @Override
    void close(Runnable callback) {
      drains.begin();
      // Spring stops a bean's dependents first, which is the only order within a phase.
      ConfigurableListableBeanFactory beans = context.getBeanFactory();
      peersOfTheEnd(beans).forEach(peer -> beans.registerDependentBean(peer, End.NAME));
      callback.run();
    }
  }

  static final class End extends DrainPhase {
    static final String NAME = "waitgroupDrainEnd";

    End(ConfigurableApplicationContext context, Drains drains) {
      super(context, drains);
    }

    @Override
    public int getPhase() {
      return END;
    }

    @Override
    void close(Runnable callback) {
      CompletableFuture<Void> ended = drains.finish().thenRun(callback);
      if (peersOfTheEnd(context.getBeanFactory()).findAny().isPresent()) {
        // Spring stops the next bean of a phase without waiting for the callback.
        ended.join();
      }
    }
  }

  /** Spring stops it only if it is running, and so only if the drain has not ended. */
  static final class Overrun extends DrainPhase {
    Overrun(ConfigurableApplicationContext context, Drains drains) {
      super(context, drains);
    }

    @Override
    public int getPhase() {
      return END - 1;
    }

    @Override
    void close(Runnable callback) {
      drains.cutShort();
      callback.run();
    }
  }

  /** Lists the other beans that stop in the last phase of the drain, and must outlast it. */
  private static Stream<String> peersOfTheEnd(ConfigurableListableBeanFactory beans) {
    return Stream.of(beans.getBeanNamesForType(Lifecycle.class, false, false))
        .map(BeanFactoryUtils::transformedBeanName)
        .filter(name -> !name.equals(End.NAME) && phaseOf(beans, name) == END)
        // One that depends on a bean of a higher phase is stopped along with that bean.
        .filter(
            name ->
                Stream.of(beans.getDependenciesForBean(name))
                    .noneMatch(dependency -> phaseOf(beans, dependency) > END));
  }

  static int phaseOf(ConfigurableListableBeanFactory beans, String name) {
    return beans.getSingleton(name) instanceof Phased bean ? bean.getPhase() : 0;
  }
}
