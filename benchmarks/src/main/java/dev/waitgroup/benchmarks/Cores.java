package dev.waitgroup.benchmarks;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Gives a thread a core to itself. Linux tends to wake a thread on its waker's core, so after one
 * park two threads can share a core for a long time while the other stands idle.
 */
final class Cores {
  /** A pinned thread would otherwise see one processor, and nothing spins on one. */
  static final String STILL_TWO = "-XX:ActiveProcessorCount=2";

  private static final Path THIS_THREAD = Path.of("/proc/thread-self");

  private Cores() {}

  /** Pins the calling thread with {@code taskset}. Does nothing on systems other than Linux. */
  static void pinTo(int core) {
    if (!Files.isSymbolicLink(THIS_THREAD)) {
      return;
    }
    try {
      String thread = THIS_THREAD.toRealPath().toString().replaceAll(".*/", "");
      Process taskset =
          new ProcessBuilder("taskset", "-pc", Integer.toString(core), thread)
              .redirectOutput(Redirect.DISCARD)
              .redirectError(Redirect.INHERIT)
              .start();
      if (taskset.onExit().join().exitValue() != 0) {
        throw new IOException("taskset could not pin a thread to core " + core);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
