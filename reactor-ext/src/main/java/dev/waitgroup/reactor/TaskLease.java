package dev.waitgroup.reactor;

import static java.util.Objects.requireNonNull;

import dev.waitgroup.EndedTask.Outcome;
import dev.waitgroup.TaskDriver;
import dev.waitgroup.TaskGroup;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

/** A subscription as a task: carries facts to the group, and its requests to the subscriber. */
final class TaskLease extends TaskDriver implements Lease {
  private static final Runnable NOTHING = () -> {};

  private final TaskGroup tasks;
  private final String name;

  /** False for a launched task, whose errors nobody subscribes to. */
  private final boolean observed;

  private @Nullable TrackingSubscriber<?> subscriber;

  /** Passes from {@link #stop} to {@link #afterStop}, on one thread. */
  private boolean stopped;

  TaskLease(TaskGroup tasks, String name, boolean observed) {
    this.tasks = tasks;
    this.name = name;
    this.observed = observed;
  }

  /** Returns the follow-ups of the nearest task downstream. */
  static TaskGroup followUpsIn(ContextView context) {
    return context
        .<TaskLease>getOrEmpty(TaskLease.class)
        .orElseThrow(() -> new IllegalStateException("this pipeline is not a task of a TaskGroup"))
        .followUps();
  }

  @Override
  public void begin(TrackingSubscriber<?> subscriber) {
    this.subscriber = subscriber;
    admit(tasks, name);
  }

  @Override
  public boolean mayStart() {
    return takeSlot() && !isGroupCancelled();
  }

  @Override
  public Context contextForSource(Context downstream) {
    return downstream.put(TaskLease.class, this);
  }

  @Override
  public void finishing() {
    leaveRoom();
  }

  @Override
  public void fail(Throwable error, Runnable deliver) {
    if (observed) {
      report(error, /* asked= */ false, deliver);
    } else {
      report(error, /* asked= */ false, null);
      deliver.run();
    }
  }

  @Override
  public void failLate(Throwable error, Context context) {
    if (report(error, /* asked= */ true, observed ? NOTHING : null) == Outcome.FAILED && observed) {
      Operators.onErrorDropped(error, context);
    }
  }

  @Override
  public void end(boolean cutShort) {
    if (cutShort) {
      report(null, /* asked= */ true, null);
    }
    end();
  }

  @Override
  protected void start() {
    if (!isGroupCancelled()) {
      subscriber().turnHasCome();
    }
  }

  @Override
  protected boolean startMayBlock() {
    return subscriber().mayBlock;
  }

  @Override
  protected void stop() {
    stopped = subscriber().tryEnd(Holds.BY_GROUP);
    if (stopped) {
      ThreadLocals.cancelIn(subscriber().currentContext(), subscriber()::cancelUpstream);
    }
  }

  @Override
  protected void afterStop() {
    if (stopped) {
      subscriber().drop();
    }
  }

  private TrackingSubscriber<?> subscriber() {
    return requireNonNull(subscriber);
  }
}
