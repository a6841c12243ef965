package dev.waitgroup.manual;

import dev.waitgroup.TaskScope;
import java.util.List;

public class Lengths {
  public static void main(String[] args) throws InterruptedException {
    List<String> words = List.of("one", "three", "eleven");
    List<Integer> lengths = TaskScope.map(words, 2, word -> word.length());
    System.out.println(lengths); // [3, 5, 6]
  }
}
