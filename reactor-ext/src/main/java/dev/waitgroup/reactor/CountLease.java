package dev.waitgroup.reactor;

import dev.waitgroup.WaitGroup;

/** A place in a plain count. It keeps no state, so one serves every subscription. */
record CountLease(WaitGroup group) implements Lease {
  @Override
  public void begin(TrackingSubscriber<?> subscriber) {
    group.add(1);
  }

  @Override
  public void end(boolean cutShort) {
    group.done();
  }
}
