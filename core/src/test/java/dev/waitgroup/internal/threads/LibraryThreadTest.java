package dev.waitgroup.internal.threads;

import static dev.waitgroup.support.Threads.spawn;
import static org.assertj.core.api.Assertions.assertThat;

import java.security.AccessController;
import java.security.PrivilegedAction;
import java.util.concurrent.CompletableFuture;
import javax.security.auth.Subject;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;

class LibraryThreadTest {
  @Test
  @SuppressWarnings("ThreadPriorityCheck")
  void doesNotTakeItsMakersPriority() {
    spawn(
            () -> {
              Thread.currentThread().setPriority(Thread.MIN_PRIORITY);
              assertThat(LibraryThread.create("made", true, () -> {}).getPriority())
                  .isEqualTo(Thread.NORM_PRIORITY);
            })
        .join();
  }

  @Test
  @EnabledForJreRange(max = JRE.JAVA_21)
  @SuppressWarnings("removal")
  void doesNotTakeItsMakersSubject() {
    CompletableFuture<Subject> seen = new CompletableFuture<>();
    Runnable look = () -> seen.complete(Subject.getSubject(AccessController.getContext()));
    PrivilegedAction<Thread> make = () -> LibraryThread.create("made", true, look);
    Subject.doAs(new Subject(), make).start();
    assertThat(seen.join()).isNull();
  }

  @Test
  void leavesErrandsToTheStarterAsAWorkerDoes() {
    Errand errand = Paused.start(() -> {});
    CompletableFuture<Boolean> onLibraryThread = new CompletableFuture<>();
    LibraryThread.create("made", true, () -> onLibraryThread.complete(errand.mayRunHere())).start();
    assertThat(onLibraryThread.join()).isFalse();
    spawn(
            () -> {
              assertThat(errand.mayRunHere()).isTrue();
              ThreadRun.begin("task", /* onSubmitter= */ false);
              assertThat(errand.mayRunHere()).isFalse();
            })
        .join();
  }
}
