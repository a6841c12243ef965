package dev.waitgroup.samples;

import dev.waitgroup.WaitGroup;
import java.io.IOException;
import java.nio.file.ClosedWatchServiceException;
import java.nio.file.Path;
import java.nio.file.StandardWatchEventKinds;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/** Reports new files in a folder. Once {@link #close} has returned, the listener is quiet. */
final class FolderWatcher implements AutoCloseable {
  private final WaitGroup background = new WaitGroup();
  private final WatchService service;

  FolderWatcher(Path folder, Executor executor, Consumer<Path> listener) throws IOException {
    service = folder.getFileSystem().newWatchService();
    try {
      folder.register(service, StandardWatchEventKinds.ENTRY_CREATE);
      background.execute(executor, () -> watch(listener));
    } catch (IOException | RuntimeException e) {
      service.close();
      throw e;
    }
  }

  private void watch(Consumer<Path> listener) {
    try {
      WatchKey key;
      do {
        key = service.take();
        for (WatchEvent<?> event : key.pollEvents()) {
          if (event.context() instanceof Path created) {
            listener.accept(created);
          }
        }
      } while (key.reset());
    } catch (ClosedWatchServiceException expected) {
      // This is how close() stops the loop.
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() throws IOException {
    service.close();
    background.awaitUninterruptibly();
  }
}
