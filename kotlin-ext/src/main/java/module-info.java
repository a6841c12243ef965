/** Suspending waits and coroutine builders for wait groups and task groups. */
module dev.waitgroup.coroutines {
  requires static transitive org.jspecify;
  requires transitive dev.waitgroup;
  requires transitive kotlin.stdlib;
  requires transitive kotlinx.coroutines.core;

  exports dev.waitgroup.coroutines;
}
