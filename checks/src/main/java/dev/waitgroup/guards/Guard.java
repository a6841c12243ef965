package dev.waitgroup.guards;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One block of a list in checks/guards: a piece of a source file, and the check that needs it. */
record Guard(String file, String check, List<String> options, String present, String removed) {
  private static final String DEEP = "-Pstress";

  static List<Guard> parse(String list) {
    return Stream.of(list.split("\\R\\s*\\R"))
        .map(block -> block.strip().lines().filter(line -> !line.startsWith("#")).toList())
        .filter(lines -> !lines.isEmpty())
        .map(Guard::parseBlock)
        .toList();
  }

  private static Guard parseBlock(List<String> lines) {
    List<String> head = List.of(lines.get(0).split(" +", -1));
    if (head.size() < 2 || marked(lines, "-").isEmpty()) {
      throw new IllegalArgumentException("a guard needs a file, a check and a - line: " + lines);
    }
    List<String> options = head.subList(2, head.size());
    return new Guard(head.get(0), head.get(1), options, marked(lines, "-"), marked(lines, "+"));
  }

  private static String marked(List<String> lines, String mark) {
    return lines.stream()
        .filter(line -> line.startsWith(mark))
        .map(line -> line.substring(1).strip())
        .collect(Collectors.joining(" "));
  }

  /** Whether the check finds the race only at the depth of the stress profile. */
  boolean isDeep() {
    return options.contains(DEEP);
  }

  List<String> systemProperties() {
    return options.stream().filter(option -> !option.equals(DEEP)).toList();
  }

  /** The source without this guard, or nothing unless the guard stands in it exactly once. */
  Optional<String> removeFrom(String source) {
    String anySpacing =
        Stream.of(present.split(" +", -1)).map(Pattern::quote).collect(Collectors.joining("\\s+"));
    Matcher place = Pattern.compile(anySpacing).matcher(source);
    return place.results().count() == 1
        ? Optional.of(place.replaceFirst(Matcher.quoteReplacement(removed)))
        : Optional.empty();
  }
}
