package example;

import dev.waitgroup.TaskGroup;
import dev.waitgroup.WaitGroup;
import java.io.File;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;

/** Plain Java on the module path, with the core alone. */
public final class Main {
  private Main() {}

  public static void main(String[] args) throws InterruptedException {
    String path = System.getProperty("jdk.module.path");
    check(
        path.split(File.pathSeparator, -1).length == 2,
        "more than this program and the core: " + path);
    check("dev.waitgroup".equals(WaitGroup.class.getModule().getName()), "not a named module");

    WaitGroup group = new WaitGroup();
    TaskGroup tasks = TaskGroup.create();
    AtomicInteger finished = new AtomicInteger();
    Executor threads = job -> new Thread(job).start();
    group.execute(threads, finished::incrementAndGet);
    tasks.submit("task", threads, finished::incrementAndGet);
    group.awaitBlocking();
    tasks.awaitBlocking();
    check(finished.get() == 2 && tasks.failure() == null, "a wait ended early");
    System.out.println("Java on the module path: ok");
  }

  private static void check(boolean condition, String problem) {
    if (!condition) {
      throw new AssertionError(problem);
    }
  }
}
