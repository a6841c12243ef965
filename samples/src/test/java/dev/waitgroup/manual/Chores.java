package dev.waitgroup.manual;

import dev.waitgroup.TaskGroup;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

public class Chores {
  public static void main(String[] args) throws InterruptedException {
    ExecutorService executor = Executors.newSingleThreadExecutor();
    TaskGroup tasks = TaskGroup.create(failure -> System.out.println(failure.getMessage()));
    tasks.submit("parse", executor, () -> Integer.parseInt("x")); // task 'parse' failed
    tasks.execute("greet", executor, () -> System.out.println("hello"));
    tasks.awaitBlocking();
    executor.shutdown();
  }
}
