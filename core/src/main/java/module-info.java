/** A lock-free wait group, and a task group built on it. */
module dev.waitgroup {
  requires static org.jspecify;

  exports dev.waitgroup;
}
