package dev.waitgroup.manual;

import dev.waitgroup.TaskScope;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

public class Lengths {
  public static void main(String[] args) throws InterruptedException {
    ExecutorService executor = Executors.newCachedThreadPool();
    try {
      List<String> words = List.of("one", "three", "eleven");
      List<Integer> lengths = TaskScope.map(words, 2, executor, word -> word.length());
      System.out.println(lengths); // [3, 5, 6]
    } finally {
      executor.shutdown();
    }
  }
}
