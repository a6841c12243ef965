package dev.waitgroup.spring;

/** The starter's own threads, which keep no JVM alive and inherit nobody's thread-locals. */
final class Background {
  private Background() {}

  static void start(String name, Runnable work) {
    Thread thread = new Thread(null, work, name, 0, /* inheritThreadLocals= */ false);
    thread.setDaemon(true);
    thread.start();
  }
}
