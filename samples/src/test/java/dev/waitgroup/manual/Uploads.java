package dev.waitgroup.manual;

import dev.waitgroup.WaitGroup;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

public class Uploads {
  public static void main(String[] args) throws InterruptedException {
    ExecutorService executor = Executors.newFixedThreadPool(4);
    WaitGroup group = new WaitGroup();
    for (String file : List.of("a", "b", "c")) {
      group.execute(executor, () -> System.out.println("uploaded " + file));
    }
    group.awaitBlocking();
    System.out.println("all uploaded");
    executor.shutdown();
  }
}
