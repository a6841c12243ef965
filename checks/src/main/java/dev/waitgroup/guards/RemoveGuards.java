package dev.waitgroup.guards;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Removes each race guard listed in checks/guards from a copy of the project, and confirms that the
 * check named for it fails. Run from the root; an argument picks the blocks that contain it.
 */
public final class RemoveGuards {
  private static final String OPTIONS =
      "-Dsurefire.failIfNoSpecifiedTests=false -Derrorprone.main=-proc:none -Derrorprone.test=-proc:none";

  private RemoveGuards() {}

  private record Guard(String file, String check, String present, String removed) {
    static Guard parse(String block) {
      List<String> lines = block.lines().filter(line -> !line.startsWith("#")).toList();
      String[] head = lines.get(0).split(" ", 2);
      return new Guard(head[0], head[1], marked(lines, '-'), marked(lines, '+'));
    }

    private static String marked(List<String> lines, char mark) {
      return lines.stream()
          .filter(line -> line.charAt(0) == mark)
          .map(line -> line.substring(1).strip())
          .collect(Collectors.joining(" "));
    }
  }

  public static void main(String[] args) throws Exception {
    Path copy = Files.createTempDirectory("guards");
    for (String tracked : run(Path.of("."), "git", "ls-files").lines().toList()) {
      Files.createDirectories(copy.resolve(tracked).getParent());
      Files.copy(Path.of(tracked), copy.resolve(tracked));
    }
    boolean allCaught = true;
    List<String> lists = new java.util.ArrayList<>();
    for (String area : List.of("wait", "tasks", "reactor", "kotlin")) {
      lists.add(Files.readString(Path.of("checks/guards", area + ".txt")).strip());
    }
    for (String block : String.join("\n\n", lists).split("\n\n", -1)) {
      if (args.length == 0 || block.contains(args[0])) {
        Guard guard = Guard.parse(block);
        String verdict = tryWithout(guard, copy);
        allCaught &= verdict.equals("caught");
        System.out.printf("%-9s %s: %s%n", verdict, guard.file, guard.present);
      }
    }
    try (Stream<Path> files = Files.walk(copy)) {
      files.sorted(Comparator.reverseOrder()).forEach(file -> file.toFile().delete());
    }
    System.exit(allCaught ? 0 : 1);
  }

  private static String tryWithout(Guard guard, Path copy) throws Exception {
    Path source;
    try (Stream<Path> files = Files.walk(copy)) {
      source = files.filter(file -> file.endsWith(guard.file)).findAny().orElseThrow();
    }
    String original = Files.readString(source);
    String anySpacing =
        Stream.of(guard.present.split(" +", -1))
            .map(Pattern::quote)
            .collect(Collectors.joining("\\s+"));
    Matcher place = Pattern.compile(anySpacing).matcher(original);
    if (place.results().count() != 1) {
      return "NOT FOUND";
    }
    Files.writeString(source, place.replaceFirst(Matcher.quoteReplacement(guard.removed)));
    String module = copy.relativize(source).getName(0).toString();
    String command = "mvn -B test -am -pl %s -Dtest=%s ".formatted(module, guard.check) + OPTIONS;
    String output = run(copy, command.split(" ", -1));
    Files.writeString(source, original);
    if (output.contains("There are test failures") || output.contains("<<< ERROR!")) {
      return "caught";
    }
    return output.contains("BUILD SUCCESS") ? "SURVIVED" : "NO BUILD";
  }

  private static String run(Path folder, String... command) throws IOException {
    Process process =
        new ProcessBuilder(command).directory(folder.toFile()).redirectErrorStream(true).start();
    return new String(process.getInputStream().readAllBytes(), UTF_8);
  }
}
