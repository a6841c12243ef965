/** Reactor waits and tracking operators for wait groups and task groups. */
module dev.waitgroup.reactor {
  requires static context.propagation;
  requires static org.jspecify;
  requires transitive dev.waitgroup;
  requires transitive org.reactivestreams;
  requires transitive reactor.core;

  exports dev.waitgroup.reactor;
}
